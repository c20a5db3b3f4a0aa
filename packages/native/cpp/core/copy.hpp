#pragma once

#include <cstddef>
#include <span>

#include "core/strided.hpp"

namespace lazarr {

// A copy between two strided arrays of one shape and element size: the way that blocks are
// assembled, transposed and (from a source with strides of 0) filled.
class StridedCopy {
 public:
  // Reads the element size, the shape, then the offset and strides of the source and the target.
  explicit StridedCopy(LayoutReader& layout);

  // How many elements further on than the layout says the two sides start.
  struct Shift {
    ptrdiff_t source;
    ptrdiff_t target;
  };

  // Throws if either side would reach outside its memory.
  void run(std::span<const std::byte> source, std::span<std::byte> target, Shift shift = {}) const;

  // The same for each of many shifts.
  void run_each(std::span<const std::byte> source, std::span<std::byte> target,
                std::span<const Shift> shifts) const;

 private:
  struct Dimension {
    size_t length;
    ptrdiff_t source_stride;
    ptrdiff_t target_stride;
  };
  struct Side {
    ptrdiff_t offset;
    ptrdiff_t lowest;
    ptrdiff_t highest;
  };

  Side read_side(const Shape& shape, LayoutReader& layout, ptrdiff_t Dimension::* stride);
  void simplify();
  template <size_t kSize>
  void copy_from(size_t dim, const std::byte* source, std::byte* target) const;
  template <size_t kSize>
  void copy_shifted(size_t dim, const std::byte* source, std::byte* target, Shift at,
                    std::span<const Shift> shifts) const;
  void check(std::span<const std::byte> source, std::span<std::byte> target, Shift shift) const;

  size_t element_size_;
  size_t count_;
  size_t rank_;
  std::array<Dimension, kMaxRank> dims_;
  Side source_;
  Side target_;
};

}  // namespace lazarr
