#include "kernels/bytes/range.hpp"

namespace lazarr::LAZARR_TARGET {

// The compiler makes vectors of this loop.
Int32Range range_of(std::span<const int32_t> values) {
  int32_t least = INT32_MAX;
  int32_t greatest = INT32_MIN;
  for (const int32_t value : values) {
    least = value < least ? value : least;
    greatest = value > greatest ? value : greatest;
  }
  return {least, greatest};
}

}  // namespace lazarr::LAZARR_TARGET
