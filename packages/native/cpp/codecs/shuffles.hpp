#pragma once

#include "codecs/bytes.hpp"

// Shuffles of a block of elements that are `width` bytes each. Bytes past the last whole element
// are copied. `output` and `spare` are as long as `input`, and none of them overlap.
namespace lazarr::codecs {

inline constexpr size_t kMaxShuffleWidth = 255;

void shuffle_bytes(Bytes input, size_t width, std::byte* output);
void unshuffle_bytes(Bytes input, size_t width, std::byte* output);

// As in blosc, these copy a block whose elements are not a multiple of 8.
void shuffle_bits(Bytes input, size_t width, std::byte* spare, std::byte* output);
void unshuffle_bits(Bytes input, size_t width, std::byte* spare, std::byte* output);

}  // namespace lazarr::codecs
