#include "kernels/order/sorting/sort.hpp"

#include <algorithm>

#include "kernels/order/sorting/network.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

// Keys are read this many at a time, so that the choice of which end to read from costs little.
constexpr size_t kBatchVectors = 4;
constexpr size_t kBatch = kBatchVectors * kWidth;
static_assert(2 * kBatch <= kMostInRegisters);

// Moves the keys below `pivot` (with kOrEqual, those not above it) to the front, and counts them.
// Setting a batch aside from each end leaves room to write every vector whole at both ends.
template <bool kOrEqual, class T>
size_t partition(T* const keys, size_t count, T pivot) {
  using V = Vector<T>;
  const V pivots = broadcast(pivot);
  const auto low_lanes = [=](V values) {
    return kOrEqual ? less_bits(pivots, values) ^ kAllLanes : less_bits(values, pivots);
  };
  T* low_end = keys;
  T* high_start = keys + count;
  const auto deal = [&](V values) {
    const LaneBits low = low_lanes(values);
    const V split = chosen_first(values, low);
    store(low_end, split);
    store(high_start - kWidth, split);
    low_end += count_lanes(low);
    high_start += count_lanes(low) - kWidth;
  };

  V aside[2 * kBatchVectors];
  std::memcpy(aside, keys, kBatch * sizeof(T));
  std::memcpy(aside + kBatchVectors, keys + count - kBatch, kBatch * sizeof(T));
  const T* unread = keys + kBatch;
  const T* unread_end = keys + count - kBatch;

  const size_t odd = count % kWidth;
  const V first = load<V>(unread);
  const LaneBits odd_low = low_lanes(first) & first_bits(odd);
  low_end = append(low_end, first, odd_low);
  store(high_start - kWidth, chosen_first(first, odd_low | (kAllLanes ^ first_bits(odd))));
  high_start -= odd - count_lanes(odd_low);
  unread += odd;

  const auto deal_vectors = [&]<size_t kVectors>() {
    const bool from_front = unread - low_end <= high_start - unread_end;
    const T* const from = from_front ? unread : unread_end - kVectors * kWidth;
    unread += from_front * kVectors * kWidth;
    unread_end -= !from_front * kVectors * kWidth;
    V batch[kVectors];
#pragma GCC unroll 8
    for (size_t index = 0; index < kVectors; ++index) batch[index] = load<V>(from + index * kWidth);
#pragma GCC unroll 8
    for (const V values : batch) deal(values);
  };
  while (unread + kBatch <= unread_end) deal_vectors.template operator()<kBatchVectors>();
  while (unread < unread_end) deal_vectors.template operator()<1>();
#pragma GCC unroll 16
  for (const V values : aside) deal(values);
  return static_cast<size_t>(low_end - keys);
}

// Near the median: the median of the lanes' medians of three vectors, or of nine in a long range.
template <class T>
T choose_pivot(const T* keys, size_t count) {
  using V = Vector<T>;
  const auto median = [](V a, V b, V c) {
    return maximum(minimum(a, b), minimum(maximum(a, b), c));
  };
  const size_t step = (count - kWidth) / 9;
  const auto sample = [=](size_t index) { return load<V>(keys + step / 2 + index * step); };
  const auto of_three = [=](size_t first) {
    return median(sample(first), sample(first + 3), sample(first + 6));
  };
  const V medians = count < 128 * kWidth && kWidth > 2
                        ? of_three(1)
                        : median(of_three(0), of_three(1), of_three(2));
  return sorted_lanes<T>(medians)[kWidth / 2];
}

// The set of wanted ranks for a full sort, which is all of them.
struct AllRanks {
  bool empty() const { return false; }
  AllRanks below(size_t) const { return {}; }
  AllRanks from(size_t) const { return {}; }
};

struct SomeRanks {
  bool empty() const { return ranks.empty(); }
  SomeRanks below(size_t end) const {
    return {{ranks.begin(), std::ranges::lower_bound(ranks, end)}};
  }
  SomeRanks from(size_t first) const {
    return {{std::ranges::lower_bound(ranks, first), ranks.end()}};
  }

  std::span<const size_t> ranks;
};

// Quicksort that enters only the parts that hold a wanted rank. When `splits` runs out the pivots
// have been bad, and std::sort takes over, which is always O(n log n).
template <class T, class Ranks>
void arrange(T* keys, size_t first, size_t end, Ranks wanted, size_t splits) {
  while (!wanted.empty()) {
    const size_t count = end - first;
    if (count <= kMostInRegisters) return sort_short(keys + first, count);
    if (splits-- == 0) return std::sort(keys + first, keys + end);

    const T pivot = choose_pivot(keys + first, count);
    if (const size_t low = partition<false>(keys + first, count, pivot); low > 0) {
      arrange(keys, first, first + low, wanted.below(first + low), splits);
      first += low;
    } else {
      // The pivot is the least key, so its equals are in place once they are in front.
      first += partition<true>(keys + first, count, pivot);
    }
    wanted = wanted.from(first);
  }
}

size_t most_splits(size_t count) { return 2 * static_cast<size_t>(std::bit_width(count)); }

}  // namespace

template <class T>
void sort_keys(T* keys, size_t count) {
  if (count > 1) arrange(keys, 0, count, AllRanks(), most_splits(count));
}

template <class T>
void select_keys(T* keys, size_t count, std::span<const size_t> ranks) {
  if (count > 1) arrange(keys, 0, count, SomeRanks{ranks}, most_splits(count));
}

template void sort_keys(double*, size_t);
template void sort_keys(int64_t*, size_t);
template void select_keys(double*, size_t, std::span<const size_t>);
template void select_keys(int64_t*, size_t, std::span<const size_t>);

}  // namespace lazarr::LAZARR_TARGET
