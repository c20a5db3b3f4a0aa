#pragma once

#include <algorithm>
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

// Transposes each square of kRows lanes that the rows hold side by side.
template <size_t kBlock = 1, class V, size_t kRows>
LAZARR_INLINE void transpose_square(std::array<V, kRows>& rows) {
  if constexpr (kBlock < kRows) {
#pragma GCC unroll 8
    for (size_t row = 0; row < kRows; ++row) {
      if ((row & kBlock) != 0) continue;
      swap_blocks<kBlock>(rows[row], rows[row + kBlock], std::make_index_sequence<kWidth>());
    }
    transpose_square<2 * kBlock>(rows);
  }
}

// Half a vector from each of two places.
template <class T>
LAZARR_INLINE Vector<T> load_halves(const T* lower, const T* upper) {
  using Half = Vector<T, kWidth / 2>;
#if defined(__AVX512F__)
  // Left to itself, GCC joins them through the stack.
  if constexpr (sizeof(T) == 8) {
    return std::bit_cast<Vector<T>>(
        _mm512_insertf64x4(_mm512_castpd256_pd512(load<__m256d>(lower)), load<__m256d>(upper), 1));
  }
#endif
  return [=]<size_t... kLane>(std::index_sequence<kLane...>) {
    return __builtin_shufflevector(load<Half>(lower), load<Half>(upper), kLane...);
  }(std::make_index_sequence<kWidth>());
}

// Transposes the kRows vectors that read(index) gives, and stores them as rows of `to`.
template <size_t kRows, class To, class Read>
LAZARR_INLINE void move_piece(To* to, ptrdiff_t pitch, Read read) {
  std::array<decltype(read(0)), kRows> piece;
#pragma GCC unroll 4
  for (size_t index = 0; index < kRows; ++index) piece[index] = read(index);
  transpose_square(piece);
#pragma GCC unroll 4
  for (size_t index = 0; index < kRows; ++index) {
    store(to + static_cast<ptrdiff_t>(index) * pitch, convert<To>(piece[index]));
  }
}

// Calls visit(at) for pieces of kLength that cover `count`, which is at least that. The last steps
// back over its neighbour, so that none is partial.
template <size_t kLength, class Visit>
LAZARR_INLINE void for_each_piece(size_t count, Visit visit) {
  for (size_t at = 0; at < count; at += kLength) visit(std::min(at, count - kLength));
}

// to[column * to_pitch + row] = from[row * from_pitch + column], converted as a cast would. One of
// the two types has 8 bytes. Touches nothing outside the two rectangles.
template <class From, class To>
void transpose(const From* from, ptrdiff_t from_pitch, size_t rows, size_t columns, To* to,
               ptrdiff_t to_pitch) {
  using Wide = std::conditional_t<sizeof(To) == 8, To, From>;
  constexpr size_t kHalf = kWidth / 2;
  const auto source = [=](size_t row, size_t column) {
    return from + static_cast<ptrdiff_t>(row) * from_pitch + column;
  };
  const auto target = [=](size_t row, size_t column) {
    return to + static_cast<ptrdiff_t>(column) * to_pitch + row;
  };

  if constexpr (kWidth == 4) {
    // Here whole squares beat halves, and two of them fill the cache lines that they write.
    if (rows >= 2 * kWidth && columns >= kWidth) {
      for_each_piece<2 * kWidth>(rows, [=](size_t top) {
        for_each_piece<kWidth>(columns, [=](size_t column) {
#pragma GCC unroll 2
          for (size_t row = top; row != top + 2 * kWidth; row += kWidth) {
            move_piece<kWidth>(target(row, column), to_pitch, [=](size_t index) {
              return convert<Wide>(load<Vector<From>>(source(row + index, column)));
            });
          }
        });
      });
      return;
    }
  }

  if (rows >= kWidth && columns >= kHalf) {
    // Loading by halves does a third of the shuffling at no cost.
    for_each_piece<kWidth>(rows, [=](size_t row) {
      for_each_piece<kHalf>(columns, [=](size_t column) {
        move_piece<kHalf>(target(row, column), to_pitch, [=](size_t index) {
          return convert<Wide>(
              load_halves(source(row + index, column), source(row + kHalf + index, column)));
        });
      });
    });
    return;
  }

  // A thin rectangle goes value by value, along its longer side.
  const bool is_tall = rows > columns;
  const ptrdiff_t from_step = is_tall ? from_pitch : 1;
  const ptrdiff_t to_step = is_tall ? 1 : to_pitch;
  const auto length = static_cast<ptrdiff_t>(std::max(rows, columns));
  for (size_t line = 0; line < std::min(rows, columns); ++line) {
    const From* const values = is_tall ? source(0, line) : source(line, 0);
    To* const places = is_tall ? target(0, line) : target(line, 0);
#pragma GCC unroll 4
    for (ptrdiff_t at = 0; at < length; ++at) {
      store(places + at * to_step, static_cast<To>(load<From>(values + at * from_step)));
    }
  }
}

}  // namespace lazarr::LAZARR_TARGET
