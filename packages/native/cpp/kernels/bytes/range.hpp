#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "simd/target.hpp"

namespace lazarr {

using Int32Range = std::array<int32_t, 2>;

// The least and the greatest value. A program would widen each to 8 bytes first, and take five
// times as long.
LAZARR_PER_TARGET(Int32Range range_of(std::span<const int32_t> values))

}  // namespace lazarr
