#pragma once

// What sorting needs of vectors. A key, `T`, is a double that is not NaN, or an int64_t.

#include <array>
#include <span>
#include <type_traits>
#include <utility>

#include "program/tile.hpp"
#include "simd/vector.hpp"

namespace lazarr::LAZARR_TARGET {

template <class T>
inline constexpr T kHighest = std::numeric_limits<T>::max();
template <>
inline constexpr double kHighest<double> = kInfinity;

template <class T>
inline constexpr T kLowest = std::numeric_limits<T>::min();
template <>
inline constexpr double kLowest<double> = -kInfinity;

template <class T>
LAZARR_INLINE Vector<T> broadcast(T value) {
  return value - Vector<T>{};
}

LAZARR_INLINE F64 minimum(F64 a, F64 b) { return lesser(a, b); }
// Of equal operands this gives the one that minimum() does not, so no zero changes its sign.
LAZARR_INLINE F64 maximum(F64 a, F64 b) { return greater(b, a); }
LAZARR_INLINE I64 minimum(I64 a, I64 b) { return a < b ? a : b; }
LAZARR_INLINE I64 maximum(I64 a, I64 b) { return a > b ? a : b; }

// Integers in the order of the floats, with both zeros at 0.
LAZARR_INLINE I64 to_ordered(F64 values) {
  const auto bits = std::bit_cast<U64>(values);
  const U64 negative = -(bits >> 63);
  return std::bit_cast<I64>((((bits << 1) >> 1) ^ negative) - negative);
}
LAZARR_INLINE I64 to_ordered(I64 values) { return values; }

// Adds one where `mask` holds.
LAZARR_INLINE I64 tally(Mask mask, I64 counts) {
  return kWidth == 8 ? select(mask, counts + 1, counts) : counts - mask;
}

// For integers from 0 to 2^52, which only AVX-512 could convert directly.
LAZARR_INLINE F64 small_to_float(I64 counts) {
  return std::bit_cast<F64>(counts | std::bit_cast<int64_t>(0x1p52)) - 0x1p52;
}

// One bit for each lane, the first lane's lowest.
using LaneBits = unsigned;
inline constexpr LaneBits kAllLanes = (1u << kWidth) - 1;

LAZARR_INLINE LaneBits first_bits(size_t count) {
  return count < kWidth ? (1u << count) - 1 : kAllLanes;
}

LAZARR_INLINE size_t count_lanes(LaneBits bits) {
  return kWidth == 2 ? (bits + 1) / 2 : static_cast<size_t>(std::popcount(bits));
}

#if defined(__AVX512F__)
LAZARR_INLINE LaneBits less_bits(F64 a, F64 b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
LAZARR_INLINE LaneBits less_bits(I64 a, I64 b) {
  return _mm512_cmplt_epi64_mask(std::bit_cast<__m512i>(a), std::bit_cast<__m512i>(b));
}
LAZARR_INLINE LaneBits present_bits(F64 a) { return _mm512_cmp_pd_mask(a, a, _CMP_ORD_Q); }
#else
LAZARR_INLINE LaneBits bits_of(Mask mask) {
#if defined(LAZARR_X86)
  return static_cast<LaneBits>(LAZARR_X86(movemask_pd)(std::bit_cast<F64>(mask)));
#else
  return static_cast<LaneBits>((mask[0] & 1) | (mask[1] & 2));
#endif
}
template <class V>
LAZARR_INLINE LaneBits less_bits(V a, V b) {
  return bits_of(a < b);
}
LAZARR_INLINE LaneBits present_bits(F64 a) { return bits_of(is_present(a)); }
#endif

template <class V>
LAZARR_INLINE V select_lanes(LaneBits chosen, V if_chosen, V otherwise) {
#if defined(__AVX512F__)
  return std::bit_cast<V>(_mm512_mask_blend_pd(
      static_cast<__mmask8>(chosen), std::bit_cast<F64>(otherwise), std::bit_cast<F64>(if_chosen)));
#else
  const I64 bits = splat_int(chosen) >> lane_indices();
  return select(-(bits & 1), if_chosen, otherwise);
#endif
}

// For each choice of lanes, the shuffle that puts those first. AVX2 shuffles half-lanes.
inline constexpr auto kChosenFirst = [] {
  constexpr size_t kParts = 8 / kWidth;
  std::array<std::array<uint8_t, 8>, kAllLanes + 1> shuffles{};
  for (size_t chosen = 0; chosen <= kAllLanes; ++chosen) {
    size_t next = 0;
    for (const size_t wanted : {1, 0}) {
      for (uint8_t part = 0; part < 8; ++part) {
        if ((chosen >> (part / kParts) & 1) == wanted) shuffles[chosen][next++] = part;
      }
    }
  }
  return shuffles;
}();

// The chosen lanes, then the others.
template <class V>
LAZARR_INLINE V chosen_first(V values, LaneBits chosen) {
#if defined(__AVX2__)
  const __m128i shuffle = _mm_cvtsi64_si128(load<int64_t>(kChosenFirst[chosen].data()));
#endif
#if defined(__AVX512F__)
  return std::bit_cast<V>(
      _mm512_permutexvar_epi64(_mm512_cvtepu8_epi64(shuffle), std::bit_cast<__m512i>(values)));
#elif defined(__AVX2__)
  return std::bit_cast<V>(
      _mm256_permutevar8x32_epi32(std::bit_cast<__m256i>(values), _mm256_cvtepu8_epi32(shuffle)));
#else
  const Mask swapped = splat_int(-static_cast<int64_t>(chosen == 2));
  return select(swapped, __builtin_shufflevector(values, values, 1, 0), values);
#endif
}

// Writes a whole vector at `to`, and returns the end of the chosen lanes in it.
template <class T, class V>
LAZARR_INLINE T* append(T* to, V values, LaneBits chosen) {
  store(to, chosen_first(values, chosen));
  return to + count_lanes(chosen);
}

// table[index], lane by lane. The gather instructions are no faster.
LAZARR_INLINE F64 look_up(const double* table, I64 indices) {
  return [&]<size_t... kLane>(std::index_sequence<kLane...>) {
    return F64{table[indices[kLane]]...};
  }(std::make_index_sequence<kWidth>());
}

// The same in a table of 16, 32, 64... entries. An index out of range gives one of them.
LAZARR_INLINE F64 look_up(std::span<const double> table, I64 indices) {
#if defined(__AVX512F__)
  if (table.size() <= 64) {
    const auto from = [&](size_t first) -> F64 {
      return _mm512_permutex2var_pd(load(&table[first]), std::bit_cast<__m512i>(indices),
                                    load(&table[first + 8]));
    };
    if (table.size() == 16) return from(0);
    const F64 lower = select((indices & 16) != 0, from(16), from(0));
    if (table.size() == 32) return lower;
    return select((indices & 32) != 0, select((indices & 16) != 0, from(48), from(32)), lower);
  }
#endif
  return look_up(table.data(), indices & static_cast<int64_t>(table.size() - 1));
}

// One lane's samples, which may be read to the end of the vector that holds the last.
template <class T>
struct Line {
  const Cell* values;
  // NaN where a sample is skipped. Floats are their own presence.
  const Cell* presence;
  size_t rows;

  T at(size_t row) const { return load<T>(values + row); }
  bool has(size_t row) const { return !std::isnan(flags()[row]); }
  Line part(size_t first, size_t count) const { return {values + first, presence + first, count}; }

  // Calls visit(row, samples, lanes that count) for each vector.
  template <class Visit>
  LAZARR_INLINE void for_each_vector(Visit visit) const {
    const Line line = *this;
    const auto visit_at = [&](size_t row, LaneBits inside) {
      visit(row, load<Vector<T>>(line.values + row),
            present_bits(load(line.flags() + row)) & inside);
    };
    size_t row = 0;
    for (; row + kWidth <= line.rows; row += kWidth) visit_at(row, kAllLanes);
    if (row < line.rows) visit_at(row, first_bits(line.rows - row));
  }

  // Copies the samples that count, and returns how many. `to` is padded as the line is.
  size_t copy_present(T* to) const {
    T* end = to;
    for_each_vector(
        [&](size_t, Vector<T> samples, LaneBits present) { end = append(end, samples, present); });
    return static_cast<size_t>(end - to);
  }

 private:
  const Cell* flags() const { return std::is_same_v<T, double> ? values : presence; }
};

}  // namespace lazarr::LAZARR_TARGET
