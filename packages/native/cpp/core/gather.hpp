#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/copy.hpp"

namespace lazarr {

// Copies the parts of a strided array that a list of positions picks, into consecutive places of
// another. Each entry of the list has an index along each of the indexed axes.
class Gather {
 public:
  // Reads the layout of the copy for an entry at the origin, the target's stride from each entry
  // to the next, the number of indexed axes, and the origin and the source's stride along each.
  explicit Gather(LayoutReader& layout);

  // Throws if an entry would reach outside the source's memory, or its place outside the target's.
  void run(std::span<const double> positions, std::span<const std::byte> source,
           std::span<std::byte> target) const;

 private:
  struct Axis {
    double origin;
    double stride;
  };

  StridedCopy copy_;
  double target_stride_;
  std::vector<Axis> axes_;
};

}  // namespace lazarr
