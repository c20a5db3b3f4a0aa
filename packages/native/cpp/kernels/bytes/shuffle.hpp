#pragma once

#include <cstddef>

#include "simd/target.hpp"

// Plane p of some elements is byte p of each. Sources and targets must not overlap.
namespace lazarr {

// Writes `width` planes of `count` bytes, one after another.
LAZARR_PER_TARGET(void split_planes(const std::byte* elements, size_t width, size_t count,
                                    std::byte* planes))

// The planes may lie anywhere, so that those stored uncompressed need no copy.
LAZARR_PER_TARGET(void join_planes(const std::byte* const* planes, size_t width, size_t count,
                                   std::byte* elements))

// Transposes each run of 8 bytes as a matrix of bits. This one may work in place.
LAZARR_PER_TARGET(void transpose_bits(const std::byte* source, size_t runs, std::byte* target))

}  // namespace lazarr
