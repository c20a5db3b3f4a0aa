#pragma once

// Stores that bypass the cache. An ordinary store first reads the line that it is to overwrite,
// and then pushes the input out of the cache; for a large output that doubles the time.

#include <algorithm>

#include "kernels/transfer/rectangle.hpp"

namespace lazarr::LAZARR_TARGET {

inline constexpr size_t kLineBytes = 64;
// Short rows that follow each other in memory are joined in scratch first, up to this many cells.
inline constexpr size_t kMostStaged = 16 << 10;
// Shorter runs are not worth it.
template <class T>
inline constexpr size_t kLeastRun = 8 * kLineBytes / sizeof(T);

// `to` is aligned to the vector's size.
template <class V>
LAZARR_INLINE void stream(void* to, V vector) {
#if defined(__x86_64__)
  if constexpr (sizeof(V) == 8) {
    _mm_stream_si64(static_cast<long long*>(to), std::bit_cast<long long>(vector));
  } else if constexpr (sizeof(V) == kVectorBytes) {
    LAZARR_X86(stream_pd)(static_cast<double*>(to), std::bit_cast<F64>(vector));
  } else if constexpr (sizeof(V) == 16) {
    _mm_stream_ps(static_cast<float*>(to), vector);
  } else {
    _mm256_stream_ps(static_cast<float*>(to), vector);
  }
#else
  store(to, vector);
#endif
}

// Only whole cache lines can bypass the cache, so both ends of the row are stored as usual.
template <class From, class T>
LAZARR_INLINE void stream_row(const From* from, size_t count, T* to) {
  constexpr size_t kPerLine = kLineBytes / sizeof(T);
  const size_t head = std::min(count, -reinterpret_cast<uintptr_t>(to) % kLineBytes / sizeof(T));
  const size_t end = head + (count - head) / kPerLine * kPerLine;
  for (size_t at = head; at < end; at += kWidth)
    stream(to + at, convert<T>(load<Vector<From>>(from + at)));
  convert_row(from, head, to);
  convert_row(from + end, count - end, to + end);
}

// The ends of the rows that lie `onward` elements further on are fetched for the next frame, since
// waiting for them would hold up all the stores behind.
template <class From, class T>
void stream_rows(const From* from, size_t pitch, const Rectangle<T> to, ptrdiff_t onward) {
  const auto prefetch_onward = [=](const T* element) {
    const auto distance = static_cast<uintptr_t>(onward) * sizeof(T);
    __builtin_prefetch(
        reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(element) + distance));
  };
  for (size_t row = 0; row < to.height; ++row) {
    const T* const end = to.at(row, to.width);
    if (reinterpret_cast<uintptr_t>(to.at(row, 0)) % kLineBytes != 0)
      prefetch_onward(to.at(row, 0));
    if (reinterpret_cast<uintptr_t>(end) % kLineBytes != 0) prefetch_onward(end);
    stream_row(from + row * pitch, to.width, to.at(row, 0));
  }
}

// Returns false, with nothing done, if the rectangle's runs are too short for this to pay.
// `scratch` has room for kPadding columns of the tile, and for kMostStaged of its cells.
template <class T>
bool stream_rectangle(const Tile from, const Rectangle<T> to, ptrdiff_t onward, Cell* scratch) {
  if (to.across == 1 && to.width >= kLeastRun<T>) {
    stream_rows(from.data, from.pitch, to, onward);
    return true;
  }
  if (to.is_one_run() && to.height * to.width <= kMostStaged) {
    store_rectangle<Cell>(from, Rectangle<Cell>{scratch, to.down, to.across, to.height, to.width});
    stream_row(scratch, to.height * to.width, to.first);
    return true;
  }
  if (std::abs(to.down) != 1 || to.height < kLeastRun<T>) return false;

  const size_t lowest = to.down == 1 ? 0 : to.height - 1;
  const Tile columns{scratch, round_up(to.height, kPadding)};
  for (size_t column = 0; column < to.width; column += kPadding) {
    const size_t count = std::min(kPadding, to.width - column);
    transpose(from.row(lowest) + column, to.down * static_cast<ptrdiff_t>(from.pitch), to.height,
              count, columns.data, static_cast<ptrdiff_t>(columns.pitch));
    stream_rows(columns.data, columns.pitch,
                Rectangle<T>{to.at(lowest, column), to.across, 1, count, to.height}, onward);
  }
  return true;
}

}  // namespace lazarr::LAZARR_TARGET
