#pragma once

// Moving statistics over small boxes, which JavaScript calls outside a program.

#include <vector>

#include "program/instruction.hpp"
#include "simd/target.hpp"

namespace lazarr {

// The most values in a window.
inline constexpr size_t kLargestBox = 128;

// One axis of a call. Strides count elements.
struct BoxAxis {
  // The length of the target, and of the source.
  size_t length;
  size_t source_length;
  // Where the window of the target's first position starts in the source, and how long each is.
  // Whatever of a window lies outside the source is left out.
  ptrdiff_t first;
  size_t window;
  ptrdiff_t source_stride;
  ptrdiff_t target_stride;
  // How far apart the weights of neighbouring positions of a window are.
  size_t weight_stride;
};

struct BoxCall {
  // Its `op` is "count", "sum", "mean", "min" or "max", and its `dtype` that of both arrays.
  // For a sum or a mean, its `table` may have a weight for each position of the window.
  Instruction statistic;
  // The axes of the box. The vectors run along the last one.
  std::vector<BoxAxis> axes;
  // The first element of the source, and of the target.
  const std::byte* source;
  std::byte* target;
};

// The caller must have checked that both arrays lie within their memory, that they hold floats,
// that neither is empty, that no window is larger than kLargestBox, and that any weights
// fit it.
LAZARR_PER_TARGET(void fold_boxes(const BoxCall& call))

}  // namespace lazarr
