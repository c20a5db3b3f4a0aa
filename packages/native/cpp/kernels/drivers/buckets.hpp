#pragma once

#include <algorithm>
#include <span>

#include "program/tile.hpp"
#include "simd/vector.hpp"

namespace lazarr::LAZARR_TARGET {

// Deals out the values of a line by their labels, so that each group's can be folded by vectors.
class Buckets {
 public:
  static constexpr size_t kMostGroups = 64;
  // With fewer values for each group, emptying the buckets costs more than they save.
  static constexpr size_t kLeastShare = 32;

  static size_t cells_for(size_t groups) { return (groups + 1) * kPitch; }

  Buckets(Cell* scratch, size_t groups) : buckets_{scratch, kPitch}, groups_(groups) {}

  // Calls take(group, bucket, size) for each bucket when it is full, and at the end. NaN pads a
  // bucket to a multiple of kPadding.
  template <class Element, class Take>
  LAZARR_INLINE void deal(const Element* values, std::span<const int32_t> labels, Take take) const {
    // The first bucket is for the rows without a group.
    const Tile buckets = buckets_;
    Cell* ends[kMostGroups + 1];
    for (size_t index = 0; index <= groups_; ++index) ends[index] = buckets.row(index);
    const auto empty = [&](size_t index) {
      const auto size = static_cast<size_t>(ends[index] - buckets.row(index));
      std::fill_n(std::exchange(ends[index], buckets.row(index)), kPadding, kNaN);
      if (index > 0 && size > 0) take(index - 1, buckets.from(index, 0), round_up(size, kPadding));
    };
    for (size_t first = 0; first < labels.size(); first += kBatch) {
      const size_t end = std::min(first + kBatch, labels.size());
#pragma GCC unroll 4
      for (size_t row = first; row < end; ++row) *ends[labels[row] + 1]++ = values[row];
      for (size_t index = 0; index <= groups_; ++index) {
        if (end == labels.size() || ends[index] >= buckets.row(index) + kBatch) empty(index);
      }
    }
  }

 private:
  // A bucket is full at this size, and the buckets are checked after this many rows.
  static constexpr size_t kBatch = 256;
  static constexpr size_t kPitch = 2 * kBatch + kPadding;

  Tile buckets_;
  size_t groups_;
};

}  // namespace lazarr::LAZARR_TARGET
