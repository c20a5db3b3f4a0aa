#pragma once

// Sorting networks: no branch depends on the data.

#include <algorithm>
#include <utility>

#include "kernels/order/sorting/keys.hpp"
#include "simd/transpose.hpp"

namespace lazarr::LAZARR_TARGET {

// A bitonic sort of all the keys in kRows registers.
template <class T, size_t kRows>
class RegisterSort {
 public:
  using V = Vector<T>;
  using Rows = std::array<V, kRows>;

  [[gnu::noinline]] static void sort(T* keys, size_t count) {
    Rows rows;
    read(keys, count, rows);
    sort(rows);
    write(rows, keys, count);
  }

  LAZARR_INLINE static void sort(Rows& rows) {
    merge_runs<2>(rows);
    if constexpr (kDownColumns) to_row_order(rows);
  }

 private:
  // Where a square can be transposed at the end, neighbours in the order lie in the same lane of
  // different registers: the commonest comparisons then need no shuffle.
  static constexpr bool kDownColumns = kRows >= kWidth;
  static constexpr size_t row_of(size_t key) { return kDownColumns ? key % kRows : key / kWidth; }
  static constexpr size_t lane_of(size_t key) { return kDownColumns ? key / kRows : key % kWidth; }

  template <size_t kRun>
  LAZARR_INLINE static void merge_runs(Rows& rows) {
    exchange<kRun - 1>(rows, std::make_index_sequence<kWidth>());
    clean<kRun / 4>(rows);
    if constexpr (kRun < kRows * kWidth) merge_runs<2 * kRun>(rows);
  }

  template <size_t kDistance>
  LAZARR_INLINE static void clean(Rows& rows) {
    if constexpr (kDistance > 0) {
      exchange<kDistance>(rows, std::make_index_sequence<kWidth>());
      clean<kDistance / 2>(rows);
    }
  }

  // Orders each pair of keys whose places differ in the bits kFlip.
  template <size_t kFlip, size_t... kLane>
  LAZARR_INLINE static void exchange(Rows& rows, std::index_sequence<kLane...>) {
    constexpr size_t kLaneFlip = lane_of(kFlip);
    constexpr size_t kUpperLanes = lane_of(std::bit_floor(kFlip));
#pragma GCC unroll 16
    for (size_t row = 0; row < kRows; ++row) {
      const size_t partner = row ^ row_of(kFlip);
      if (partner < row) continue;
      const V other = __builtin_shufflevector(rows[partner], rows[partner], (kLane ^ kLaneFlip)...);
      const V low = minimum(rows[row], other);
      // Within one register each pair is met from both ends, which swaps the operands already.
      const V high = partner == row ? maximum(other, rows[row]) : maximum(rows[row], other);
      rows[partner] = __builtin_shufflevector(
          high, low, ((kLane ^ kLaneFlip) + ((kLane ^ kLaneFlip) & kUpperLanes ? kWidth : 0))...);
      rows[row] =
          __builtin_shufflevector(low, high, (kLane + (kLane & kUpperLanes ? kWidth : 0))...);
    }
  }

  LAZARR_INLINE static void to_row_order(Rows& rows) {
    constexpr size_t kSquares = kRows / kWidth;
    const Rows columns = rows;
#pragma GCC unroll 8
    for (size_t index = 0; index < kSquares; ++index) {
      std::array<V, kWidth> square;
#pragma GCC unroll 8
      for (size_t row = 0; row < kWidth; ++row) square[row] = columns[index * kWidth + row];
      transpose_square(square);
#pragma GCC unroll 8
      for (size_t row = 0; row < kWidth; ++row) rows[row * kSquares + index] = square[row];
    }
  }

#if defined(__AVX512F__)
  LAZARR_INLINE static __mmask8 inside(size_t row, size_t count) {
    const size_t first = row / 8 * 64;
    const auto keys = static_cast<unsigned>(std::max(count, first) - first);
    return static_cast<__mmask8>(_bzhi_u64(~uint64_t{0}, keys) >> (row % 8 * 8));
  }

  LAZARR_INLINE static void read(const T* keys, size_t count, Rows& rows) {
    const auto filler = std::bit_cast<__m512i>(broadcast(kHighest<T>));
#pragma GCC unroll 16
    for (size_t row = 0; row < kRows; ++row) {
      rows[row] = std::bit_cast<V>(
          _mm512_mask_loadu_epi64(filler, inside(row, count), keys + row * kWidth));
    }
  }

  LAZARR_INLINE static void write(const Rows& rows, T* keys, size_t count) {
#pragma GCC unroll 16
    for (size_t row = 0; row < kRows; ++row) {
      _mm512_mask_storeu_epi64(keys + row * kWidth, inside(row, count),
                               std::bit_cast<__m512i>(rows[row]));
    }
  }
#else
  // There are more than kWidth keys, or kRows is 1. A vector that would overrun steps back, and
  // the keys that it then repeats are masked.
  LAZARR_INLINE static void read(const T* keys, size_t count, Rows& rows) {
    const V filler = broadcast(kHighest<T>);
    if constexpr (kRows == 1) {
      for (size_t lane = 0; lane < kWidth; ++lane) {
        rows[0][lane] = lane < count ? keys[lane] : kHighest<T>;
      }
    } else {
      const F64 lanes = convert<double>(lane_indices());
#pragma GCC unroll 16
      for (size_t row = 0; row < kRows; ++row) {
        const size_t at = row < kRows / 2 ? row * kWidth : std::min(row * kWidth, count - kWidth);
        const auto repeated = static_cast<double>(static_cast<ptrdiff_t>(row * kWidth - at));
        rows[row] = select(lanes < repeated, filler, load<V>(keys + at));
      }
    }
  }

  LAZARR_INLINE static void write(const Rows& rows, T* keys, size_t count) {
    T sorted[kRows * kWidth];
#pragma GCC unroll 16
    for (size_t row = 0; row < kRows; ++row) {
      store((row < kRows / 2 ? keys : sorted) + row * kWidth, rows[row]);
    }
    constexpr size_t kWritten = kRows / 2 * kWidth;
    std::copy(sorted + kWritten, sorted + count, keys + kWritten);
  }
#endif
};

template <class T>
LAZARR_INLINE Vector<T> sorted_lanes(Vector<T> keys) {
  std::array rows{keys};
  RegisterSort<T, 1>::sort(rows);
  return rows[0];
}

inline constexpr size_t kMostInRegisters = 16 * kWidth;

// Sorts up to kMostInRegisters keys.
template <class T, size_t kRows = 1>
LAZARR_INLINE void sort_short(T* keys, size_t count) {
  if constexpr (kRows * kWidth < kMostInRegisters) {
    if (count > kRows * kWidth) return sort_short<T, 2 * kRows>(keys, count);
  }
  RegisterSort<T, kRows>::sort(keys, count);
}

}  // namespace lazarr::LAZARR_TARGET
