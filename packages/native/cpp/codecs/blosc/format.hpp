#pragma once

#include <cstddef>
#include <cstdint>

// Version 2 of the blosc container: a header, the offset of each block, then the blocks. A block
// is one stream, or one per byte of an element; a stream is its length and its bytes.
namespace lazarr::codecs::blosc {

inline constexpr uint8_t kVersion = 2;

enum Flag : uint8_t { kByteShuffle = 1, kStored = 2, kBitShuffle = 4, kUnsplit = 16 };

// In the top three bits of the flags.
enum Format : uint8_t { kBloscLz, kLz4, kSnappy, kZlib, kZstd };
inline constexpr int kFormatShift = 5;

inline constexpr size_t kMaxStreams = 16;

struct Header {
  uint8_t version;
  uint8_t format_version;
  uint8_t flags;
  uint8_t type_size;
  uint32_t decoded_size;
  uint32_t block_size;
  uint32_t encoded_size;

  size_t blocks() const { return (size_t{decoded_size} + block_size - 1) / block_size; }

  size_t streams_in(size_t block_length) const {
    const bool split = !(flags & kUnsplit) && block_length == block_size &&
                       type_size <= kMaxStreams && block_size / type_size >= 128;
    return split ? type_size : 1;
  }
};
static_assert(sizeof(Header) == 16);

}  // namespace lazarr::codecs::blosc
