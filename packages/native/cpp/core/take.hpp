#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "core/strided.hpp"

namespace lazarr {

// Fills a strided array with elements of another, each from its own lane, at the position that an
// array of indices gives for it.
class Take {
 public:
  // Reads the element size, the length of a lane and the source's stride along it, the target's
  // shape, and then the offset and strides of the source's lanes, of the indices and of the target.
  explicit Take(LayoutReader& layout);

  // An index outside the lane takes its first element. Throws if an array would reach outside its
  // memory.
  void run(std::span<const std::byte> source, std::span<const double> indices,
           std::span<std::byte> target) const;

 private:
  size_t element_size_;
  size_t lane_length_;
  ptrdiff_t lane_stride_;
  size_t count_;

  struct Side {
    ptrdiff_t offset;
    Axes axes;
  };
  Side source_;
  Side indices_;
  Side target_;
};

}  // namespace lazarr
