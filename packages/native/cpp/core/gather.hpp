#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/copy.hpp"

namespace lazarr {

// Copies the parts of a strided array that some entries of a list of positions pick, each to its
// own place in another array. An entry has an index along each of the indexed axes.
class Gather {
 public:
  // Reads the layout of the copy for an entry at the origin, the number of the entry whose place
  // the target is, the target's stride from each entry to the next, the number of indexed axes, and
  // the origin and the source's stride along each.
  explicit Gather(LayoutReader& layout);

  // `entries` are the numbers of those to copy. Throws if one is not in the list, or would reach
  // outside the source's memory, or its place outside the target's.
  void run(std::span<const double> positions, std::span<const uint32_t> entries,
           std::span<const std::byte> source, std::span<std::byte> target) const;

 private:
  struct Axis {
    double origin;
    double stride;
  };

  StridedCopy::Shift shift_of(std::span<const double> positions, size_t entry) const;

  StridedCopy copy_;
  double first_entry_;
  double target_stride_;
  std::vector<Axis> axes_;
};

}  // namespace lazarr
