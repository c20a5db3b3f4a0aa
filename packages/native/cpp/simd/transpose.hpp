#pragma once

#include <array>
#include <type_traits>
#include <utility>

#include "simd/vector.hpp"

namespace lazarr::LAZARR_TARGET {

// Swaps the blocks of kBlock lanes that lie off the diagonal of two rows.
template <size_t kBlock, class V, size_t... kLane>
LAZARR_INLINE void swap_blocks(V& upper, V& lower, std::index_sequence<kLane...>) {
  const V first = upper;
  upper = __builtin_shufflevector(first, lower,
                                  ((kLane & kBlock) ? kWidth + kLane - kBlock : kLane)...);
  lower = __builtin_shufflevector(first, lower,
                                  ((kLane & kBlock) ? kWidth + kLane : kLane + kBlock)...);
}

template <size_t kBlock = 1, class V>
LAZARR_INLINE void transpose_square(std::array<V, kWidth>& rows) {
  if constexpr (kBlock < kWidth) {
#pragma GCC unroll 8
    for (size_t row = 0; row < kWidth; ++row) {
      if ((row & kBlock) != 0) continue;
      swap_blocks<kBlock>(rows[row], rows[row + kBlock], std::make_index_sequence<kWidth>());
    }
    transpose_square<2 * kBlock>(rows);
  }
}

// to[column * to_pitch + row] = from[row * from_pitch + column], converted as a cast would. One of
// the two types has 8 bytes. Touches nothing outside the two rectangles.
template <class From, class To>
void transpose(const From* from, ptrdiff_t from_pitch, size_t rows, size_t columns, To* to,
               ptrdiff_t to_pitch) {
  const auto source = [=](size_t row, size_t column) {
    return from + static_cast<ptrdiff_t>(row) * from_pitch + column;
  };
  const auto target = [=](size_t row, size_t column) {
    return to + static_cast<ptrdiff_t>(column) * to_pitch + row;
  };
  if (rows < kWidth || columns < kWidth) {
    for (size_t row = 0; row < rows; ++row) {
      for (size_t column = 0; column < columns; ++column) {
        store(target(row, column), static_cast<To>(load<From>(source(row, column))));
      }
    }
    return;
  }

  using Wide = std::conditional_t<sizeof(To) == 8, To, From>;
  // The last square of a row or column steps back over its neighbour, so none is partial.
  for (size_t next_row = 0; next_row < rows; next_row += kWidth) {
    const size_t row = next_row + kWidth <= rows ? next_row : rows - kWidth;
    for (size_t next_column = 0; next_column < columns; next_column += kWidth) {
      const size_t column = next_column + kWidth <= columns ? next_column : columns - kWidth;
      std::array<Vector<Wide>, kWidth> square;
#pragma GCC unroll 8
      for (size_t index = 0; index < kWidth; ++index) {
        square[index] = convert<Wide>(load<Vector<From>>(source(row + index, column)));
      }
      transpose_square(square);
#pragma GCC unroll 8
      for (size_t index = 0; index < kWidth; ++index) {
        store(target(row, column + index), convert<To>(square[index]));
      }
    }
  }
}

}  // namespace lazarr::LAZARR_TARGET
