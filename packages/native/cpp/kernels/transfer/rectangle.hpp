#pragma once

// Copies between a rectangle of an array, with any strides, and one of a tile.

#include <algorithm>

#include "program/tile.hpp"
#include "simd/transpose.hpp"

namespace lazarr::LAZARR_TARGET {

template <class T>
struct Rectangle {
  T* first;
  // Elements from one row of the tile to the next, and from one column to the next.
  ptrdiff_t down;
  ptrdiff_t across;
  size_t height;
  size_t width;

  // Whether its elements fill the memory from the first on.
  bool is_one_run() const {
    return (across == 1 && down == static_cast<ptrdiff_t>(width)) ||
           (down == 1 && across == static_cast<ptrdiff_t>(height));
  }

  T* at(size_t row, size_t column) const {
    return first + static_cast<ptrdiff_t>(row) * down + static_cast<ptrdiff_t>(column) * across;
  }
};

template <class From, class To>
LAZARR_INLINE void convert_row(const From* from, size_t count, To* to) {
  constexpr size_t kHalf = kWidth / 2;
  if (count < kHalf) {
    for (size_t at = 0; at < count; ++at) store(to + at, static_cast<To>(load<From>(from + at)));
    return;
  }
  if (count < kWidth) {
    for (const size_t at : {size_t{0}, count - kHalf}) {
      store(to + at,
            __builtin_convertvector(load<Vector<From, kHalf>>(from + at), Vector<To, kHalf>));
    }
    return;
  }
  const auto convert_at = [=](size_t at) {
    store(to + at, convert<To>(load<Vector<From>>(from + at)));
  };
  for (size_t at = 0; at + kWidth < count; at += kWidth) convert_at(at);
  convert_at(count - kWidth);
}

// to[count - 1 - at] = from[at], where count >= kWidth.
template <class From, class To>
LAZARR_INLINE void reverse_row(const From* from, size_t count, To* to) {
  const auto reverse_at = [=]<size_t... kLane>(size_t at, std::index_sequence<kLane...>) {
    const auto values = convert<To>(load<Vector<From>>(from + at));
    store(to + count - kWidth - at,
          __builtin_shufflevector(values, values, (kWidth - 1 - kLane)...));
  };
  constexpr auto kLanes = std::make_index_sequence<kWidth>();
  for (size_t at = 0; at + kWidth < count; at += kWidth) reverse_at(at, kLanes);
  reverse_at(count - kWidth, kLanes);
}

// Whether the columns are many, short and far apart. Each is then a miss that the CPU cannot
// foresee.
template <class T>
bool is_scattered(const Rectangle<T> from) {
  constexpr size_t kFewLines = 256 / sizeof(T);
  return from.width >= 1024 && from.height <= kFewLines && from.across >= ptrdiff_t{kFewLines};
}

// Transposes a few columns at a time, while the next few are fetched. `from.down` is 1.
template <class Wide, class T>
void gather_columns(const Rectangle<const T> from, Wide* to, ptrdiff_t pitch) {
  constexpr size_t kAhead = 32;
  for (size_t first = 0; first < from.width; first += kPadding) {
    for (size_t later = first + kAhead; later < std::min(first + kAhead + kPadding, from.width);
         ++later) {
      for (size_t row = 0; row < from.height; row += 64 / sizeof(T))
        __builtin_prefetch(from.at(row, later));
      __builtin_prefetch(from.at(from.height - 1, later));
    }
    transpose(from.at(0, first), from.across, std::min(kPadding, from.width - first), from.height,
              to + first, pitch);
  }
}

// `Wide` is what the cells are to hold: double or int64_t.
template <class Wide, class T>
void load_rectangle(const Rectangle<const T> from, const Tile to) {
  const auto cells = [=](size_t row) { return reinterpret_cast<Wide*>(to.row(row)); };
  const auto pitch = static_cast<ptrdiff_t>(to.pitch);
  if (from.across == 1) {
    for (size_t row = 0; row < from.height; ++row)
      convert_row(from.at(row, 0), from.width, cells(row));
  } else if (from.across == 0) {
    for (size_t row = 0; row < from.height; ++row) {
      std::fill_n(cells(row), from.width, static_cast<Wide>(*from.at(row, 0)));
    }
  } else if (std::is_floating_point_v<T> && from.across == -1 && from.width >= kWidth) {
    for (size_t row = 0; row < from.height; ++row) {
      reverse_row(from.at(row, from.width - 1), from.width, cells(row));
    }
  } else if (from.down == 1 && std::is_floating_point_v<T> && is_scattered(from)) {
    gather_columns(from, cells(0), pitch);
  } else if (from.down == 1) {
    transpose(from.first, from.across, from.width, from.height, cells(0), pitch);
  } else if (from.down == -1) {
    const size_t last = from.height - 1;
    transpose(from.at(last, 0), from.across, from.width, from.height, cells(last), -pitch);
  } else {
    for (size_t row = 0; row < from.height; ++row) {
      for (size_t column = 0; column < from.width; ++column) {
        store(cells(row) + column, static_cast<Wide>(*from.at(row, column)));
      }
    }
  }
}

template <class Wide, class T>
void store_rectangle(const Tile from, const Rectangle<T> to) {
  const auto cells = [=](size_t row) { return reinterpret_cast<const Wide*>(from.row(row)); };
  const auto pitch = static_cast<ptrdiff_t>(from.pitch);
  if (to.across == 1) {
    for (size_t row = 0; row < to.height; ++row) convert_row(cells(row), to.width, to.at(row, 0));
  } else if (std::is_floating_point_v<T> && to.across == -1 && to.width >= kWidth) {
    for (size_t row = 0; row < to.height; ++row) {
      reverse_row(cells(row), to.width, to.at(row, to.width - 1));
    }
  } else if (to.down == 1) {
    transpose(cells(0), pitch, to.height, to.width, to.first, to.across);
  } else if (to.down == -1) {
    const size_t last = to.height - 1;
    transpose(cells(last), -pitch, to.height, to.width, to.at(last, 0), to.across);
  } else {
    for (size_t row = 0; row < to.height; ++row) {
      for (size_t column = 0; column < to.width; ++column) {
        *to.at(row, column) = static_cast<T>(load<Wide>(cells(row) + column));
      }
    }
  }
}

}  // namespace lazarr::LAZARR_TARGET
