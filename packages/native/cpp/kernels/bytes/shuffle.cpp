#include "kernels/bytes/shuffle.hpp"

#include <algorithm>
#include <array>
#include <type_traits>
#include <utility>

#include "simd/vector.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

// Bytes move cheaply only within a group of 16. So each group is first sorted by plane, which makes
// units of several bytes, and only whole units cross between groups. SSE2 cannot sort bytes.
constexpr bool kSortsBytes = kVectorBytes > 16;
using Row = Vector<uint8_t, kVectorBytes>;

template <size_t kPlanes>
using Unit =
    std::conditional_t<!kSortsBytes, uint8_t,
                       std::conditional_t<kPlanes == 8, uint16_t,
                                          std::conditional_t<kPlanes == 4, uint32_t, uint64_t>>>;

// Lane i of the result, in units of T, is lane `source(i)` of the two rows side by side.
template <class T, auto kSource>
LAZARR_INLINE Row permuted(Row a, Row b) {
  constexpr size_t kLanes = kVectorBytes / sizeof(T);
  using V = Vector<T, kLanes>;
  return [=]<size_t... kLane>(std::index_sequence<kLane...>) {
    return std::bit_cast<Row>(__builtin_shufflevector(std::bit_cast<V>(a), std::bit_cast<V>(b),
                                                      kSource(kLane, kLanes)...));
  }(std::make_index_sequence<kLanes>());
}

// Interleaves the first or the second halves of two rows.
template <size_t kHalf>
constexpr size_t zip(size_t lane, size_t lanes) {
  return kHalf * lanes / 2 + lane / 2 + lane % 2 * lanes;
}

// The even or the odd lanes of two rows.
template <size_t kParity>
constexpr size_t unzip(size_t lane, size_t) {
  return 2 * lane + kParity;
}

// Transposes each 16 bytes, as a matrix with so many columns.
template <size_t kColumns>
constexpr size_t by_column(size_t lane, size_t) {
  constexpr size_t kRows = 16 / kColumns;
  return lane / 16 * 16 + lane % kRows * kColumns + lane % 16 / kRows;
}

// The planes are in the cache, but the elements seldom are, and the CPU does not look a page ahead.
LAZARR_INLINE void prefetch_beyond(const std::byte* elements) {
  __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(elements) + 4096));
}

// Both transpose by log2(kPlanes) perfect shuffles. They take at least a vector of each plane, and
// the last steps back over its neighbour, so none is partial.
template <size_t kPlanes>
void split_rows(const std::byte* elements, size_t count, std::byte* planes) {
  for (size_t next = 0; next < count; next += kVectorBytes) {
    const size_t at = std::min(next, count - kVectorBytes);
    std::array<Row, kPlanes> rows;
#pragma GCC unroll 8
    for (size_t row = 0; row < kPlanes; ++row) {
      const std::byte* const place = elements + at * kPlanes + row * kVectorBytes;
      prefetch_beyond(place);
      const Row bytes = load<Row>(place);
      rows[row] = kSortsBytes ? permuted<uint8_t, by_column<kPlanes>>(bytes, bytes) : bytes;
    }
#pragma GCC unroll 3
    for (size_t round = 1; round < kPlanes; round *= 2) {
      const auto before = rows;
#pragma GCC unroll 4
      for (size_t pair = 0; pair < kPlanes / 2; ++pair) {
        const Row first = before[2 * pair], second = before[2 * pair + 1];
        rows[pair] = permuted<Unit<kPlanes>, unzip<0>>(first, second);
        rows[pair + kPlanes / 2] = permuted<Unit<kPlanes>, unzip<1>>(first, second);
      }
    }
#pragma GCC unroll 8
    for (size_t row = 0; row < kPlanes; ++row) store(planes + row * count + at, rows[row]);
  }
}

template <size_t kPlanes>
void join_rows(const std::byte* const* planes, size_t count, std::byte* elements) {
  // A local copy of the pointers, so that the compiler need not reload them after each store.
  std::array<const std::byte*, kPlanes> sources;
  for (size_t row = 0; row < kPlanes; ++row) sources[row] = planes[row];
  for (size_t next = 0; next < count; next += kVectorBytes) {
    const size_t at = std::min(next, count - kVectorBytes);
    std::array<Row, kPlanes> rows;
#pragma GCC unroll 8
    for (size_t row = 0; row < kPlanes; ++row) rows[row] = load<Row>(sources[row] + at);
#pragma GCC unroll 3
    for (size_t round = 1; round < kPlanes; round *= 2) {
      const auto before = rows;
#pragma GCC unroll 4
      for (size_t pair = 0; pair < kPlanes / 2; ++pair) {
        const Row first = before[pair], second = before[pair + kPlanes / 2];
        rows[2 * pair] = permuted<Unit<kPlanes>, zip<0>>(first, second);
        rows[2 * pair + 1] = permuted<Unit<kPlanes>, zip<1>>(first, second);
      }
    }
#pragma GCC unroll 8
    for (size_t row = 0; row < kPlanes; ++row) {
      const Row bytes = rows[row];
      std::byte* const place = elements + at * kPlanes + row * kVectorBytes;
      prefetch_beyond(place);
      store(place, kSortsBytes ? permuted<uint8_t, by_column<16 / kPlanes>>(bytes, bytes) : bytes);
    }
  }
}

// Swaps ever larger squares across the diagonal.
template <class Word>
LAZARR_INLINE Word transposed(Word bits) {
  const auto swap = [&](int distance, uint64_t mask) {
    const Word differing = (bits ^ (bits >> distance)) & mask;
    bits ^= differing ^ (differing << distance);
  };
  swap(7, 0x00aa00aa00aa00aa);
  swap(14, 0x0000cccc0000cccc);
  swap(28, 0x00000000f0f0f0f0);
  return bits;
}

}  // namespace

void split_planes(const std::byte* elements, size_t width, size_t count, std::byte* planes) {
  if (count >= kVectorBytes) {
    if (width == 1) return split_rows<1>(elements, count, planes);
    if (width == 2) return split_rows<2>(elements, count, planes);
    if (width == 4) return split_rows<4>(elements, count, planes);
    if (width == 8) return split_rows<8>(elements, count, planes);
  }
  for (size_t plane = 0; plane < width; ++plane) {
    for (size_t at = 0; at < count; ++at) planes[plane * count + at] = elements[at * width + plane];
  }
}

void join_planes(const std::byte* const* planes, size_t width, size_t count, std::byte* elements) {
  if (count >= kVectorBytes) {
    if (width == 1) return join_rows<1>(planes, count, elements);
    if (width == 2) return join_rows<2>(planes, count, elements);
    if (width == 4) return join_rows<4>(planes, count, elements);
    if (width == 8) return join_rows<8>(planes, count, elements);
  }
  for (size_t plane = 0; plane < width; ++plane) {
    for (size_t at = 0; at < count; ++at) elements[at * width + plane] = planes[plane][at];
  }
}

void transpose_bits(const std::byte* source, size_t runs, std::byte* target) {
  size_t at = 0;
  for (; at + kWidth <= runs; at += kWidth) {
    store(target + 8 * at, transposed(load<U64>(source + 8 * at)));
  }
  for (; at < runs; ++at) store(target + 8 * at, transposed(load<uint64_t>(source + 8 * at)));
}

}  // namespace lazarr::LAZARR_TARGET
