#pragma once

// Sorts each lane of a few vectors, by Batcher's merge exchange. No branch depends on the data.

#include <array>
#include <bit>

#include "kernels/order/sorting/keys.hpp"

namespace lazarr::LAZARR_TARGET {

// Up to this many rows, a network across lanes beats sorting each lane.
inline constexpr size_t kMostAcross = 48;

// Calls visit(row, later row) for each comparison of the network for `count` rows, in turn.
template <class Visit>
constexpr void for_each_comparison(size_t count, Visit visit) {
  const size_t top = std::bit_ceil(count) / 2;
  for (size_t bit = top; bit > 0; bit /= 2) {
    size_t distance = bit;
    size_t side = 0;
    for (size_t span = top;; span /= 2) {
      for (size_t row = side; row + distance < count; row = (((row | bit) + 1) & ~bit) | side) {
        visit(row, row + distance);
      }
      if (span == bit) break;
      distance = span - bit;
      side = bit;
    }
  }
}

// The networks are listed one after another, since finding the comparisons takes longer than making
// them. This is where that for each count starts.
inline constexpr auto kNetworkStarts = [] {
  std::array<uint16_t, kMostAcross + 2> starts{};
  for (size_t count = 0; count <= kMostAcross; ++count) {
    starts[count + 1] = starts[count];
    for_each_comparison(count, [&](size_t, size_t) { ++starts[count + 1]; });
  }
  return starts;
}();

inline constexpr auto kComparisons = [] {
  struct Comparison {
    uint8_t first;
    uint8_t second;
  };
  std::array<Comparison, kNetworkStarts.back()> all{};
  Comparison* next = all.data();
  for (size_t count = 0; count <= kMostAcross; ++count) {
    for_each_comparison(count, [&](size_t first, size_t second) {
      *next++ = {static_cast<uint8_t>(first), static_cast<uint8_t>(second)};
    });
  }
  return all;
}();

// `count` is at most kMostAcross.
template <class V>
void sort_across(V* rows, size_t count) {
  const size_t end = kNetworkStarts[count + 1];
#pragma GCC unroll 4
  for (size_t at = kNetworkStarts[count]; at < end; ++at) {
    const auto [first, second] = kComparisons[at];
    const V low = minimum(rows[first], rows[second]);
    rows[second] = maximum(rows[first], rows[second]);
    rows[first] = low;
  }
}

}  // namespace lazarr::LAZARR_TARGET
