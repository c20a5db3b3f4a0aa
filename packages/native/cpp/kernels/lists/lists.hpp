#pragma once

// Single loops over whole typed arrays. A program would widen each value to 8 bytes first, and take
// several times as long.

#include <array>
#include <cstdint>
#include <span>

#include "simd/target.hpp"

namespace lazarr {

using Int32Range = std::array<int32_t, 2>;

// The least and the greatest value.
LAZARR_PER_TARGET(Int32Range range_of(std::span<const int32_t> values))

// Sets a flag for each float of `size` bytes: 0 for NaN, and otherwise 1. Returns the sum of those.
LAZARR_PER_TARGET(size_t flag_present(const std::byte* values, size_t size,
                                      std::span<uint8_t> flags))

// Copies the elements of `size` bytes whose flag is not 0, and returns how many. `target` has room
// for all.
LAZARR_PER_TARGET(size_t copy_flagged(const std::byte* source, size_t size,
                                      std::span<const uint8_t> flags, std::byte* target))

}  // namespace lazarr
