#pragma once

// What sorting needs of vectors. A key, `T`, is a double that is not NaN, or an int64_t.

#include <array>
#include <span>
#include <type_traits>
#include <utility>

#include "program/tile.hpp"
#include "simd/lane_bits.hpp"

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
LAZARR_INLINE F32 minimum(F32 a, F32 b) { return lesser(a, b); }
LAZARR_INLINE F32 maximum(F32 a, F32 b) { return greater(b, a); }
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

// The nearest integer to a float from 0 to 2^52.
LAZARR_INLINE I64 small_to_integer(F64 values) {
  return std::bit_cast<I64>(values + 0x1p52) - std::bit_cast<int64_t>(0x1p52);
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
