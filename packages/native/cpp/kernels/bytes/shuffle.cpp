#include "kernels/bytes/shuffle.hpp"

#include <array>
#include <utility>

#include "simd/vector.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

// Wider byte permutations would need AVX-512 VBMI, and memory is the limit well before.
constexpr size_t kRowBytes = kVectorBytes < 32 ? kVectorBytes : 32;
using Row = Vector<uint8_t, kRowBytes>;
constexpr auto kRowLanes = std::make_index_sequence<kRowBytes>();

// Interleaves the first or the second halves of two rows.
template <size_t kHalf, size_t... kLane>
LAZARR_INLINE Row zip(Row a, Row b, std::index_sequence<kLane...>) {
  return __builtin_shufflevector(a, b,
                                 (kHalf * kRowBytes / 2 + kLane / 2 + kLane % 2 * kRowBytes)...);
}

// The even or the odd bytes of two rows.
template <size_t kParity, size_t... kLane>
LAZARR_INLINE Row unzip(Row a, Row b, std::index_sequence<kLane...>) {
  return __builtin_shufflevector(a, b, (2 * kLane + kParity)...);
}

// Both transpose by log2(kPlanes) perfect shuffles, and return how many elements they did.
template <size_t kPlanes>
size_t split_rows(const std::byte* elements, size_t count, std::byte* planes) {
  size_t at = 0;
  for (; at + kRowBytes <= count; at += kRowBytes) {
    std::array<Row, kPlanes> rows;
    for (size_t row = 0; row < kPlanes; ++row) {
      rows[row] = load<Row>(elements + at * kPlanes + row * kRowBytes);
    }
    for (size_t round = 1; round < kPlanes; round *= 2) {
      const auto before = rows;
      for (size_t pair = 0; pair < kPlanes / 2; ++pair) {
        rows[pair] = unzip<0>(before[2 * pair], before[2 * pair + 1], kRowLanes);
        rows[pair + kPlanes / 2] = unzip<1>(before[2 * pair], before[2 * pair + 1], kRowLanes);
      }
    }
    for (size_t row = 0; row < kPlanes; ++row) store(planes + row * count + at, rows[row]);
  }
  return at;
}

template <size_t kPlanes>
size_t join_rows(const std::byte* const* planes, size_t count, std::byte* elements) {
  std::array<const std::byte*, kPlanes>
      sources;  // A copy, which no store can be thought to change.
  for (size_t row = 0; row < kPlanes; ++row) sources[row] = planes[row];
  size_t at = 0;
  for (; at + kRowBytes <= count; at += kRowBytes) {
    std::array<Row, kPlanes> rows;
    for (size_t row = 0; row < kPlanes; ++row) rows[row] = load<Row>(sources[row] + at);
    for (size_t round = 1; round < kPlanes; round *= 2) {
      const auto before = rows;
      for (size_t pair = 0; pair < kPlanes / 2; ++pair) {
        rows[2 * pair] = zip<0>(before[pair], before[pair + kPlanes / 2], kRowLanes);
        rows[2 * pair + 1] = zip<1>(before[pair], before[pair + kPlanes / 2], kRowLanes);
      }
    }
    for (size_t row = 0; row < kPlanes; ++row) {
      store(elements + at * kPlanes + row * kRowBytes, rows[row]);
    }
  }
  return at;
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
  const size_t done = width == 1   ? split_rows<1>(elements, count, planes)
                      : width == 2 ? split_rows<2>(elements, count, planes)
                      : width == 4 ? split_rows<4>(elements, count, planes)
                      : width == 8 ? split_rows<8>(elements, count, planes)
                                   : 0;
  for (size_t plane = 0; plane < width; ++plane) {
    for (size_t at = done; at < count; ++at) {
      planes[plane * count + at] = elements[at * width + plane];
    }
  }
}

void join_planes(const std::byte* const* planes, size_t width, size_t count, std::byte* elements) {
  const size_t done = width == 1   ? join_rows<1>(planes, count, elements)
                      : width == 2 ? join_rows<2>(planes, count, elements)
                      : width == 4 ? join_rows<4>(planes, count, elements)
                      : width == 8 ? join_rows<8>(planes, count, elements)
                                   : 0;
  for (size_t plane = 0; plane < width; ++plane) {
    for (size_t at = done; at < count; ++at) elements[at * width + plane] = planes[plane][at];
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
