#pragma once

#include "codecs/bytes.hpp"
#include "codecs/compressors/deflate/format.hpp"

namespace lazarr::codecs::deflate {

// A number of literal bytes, and the match that follows them.
struct Sequence {
  uint32_t literals;
  uint16_t length;
  uint16_t distance;
};

// Writes the blocks of one stream, each as whichever of the three kinds is shortest.
class BlockWriter {
 public:
  explicit BlockWriter(MutableBytes output) : output_(output) {}

  // `sequences` cover the start of `bytes`, and the rest is literals. Both return false if the
  // block would not fit.
  bool write(Bytes bytes, std::span<const Sequence> sequences, bool is_last);
  bool write_stored(Bytes bytes, bool is_last);

  // How many bytes have been written, with a last one that is partly filled.
  size_t size() const { return bits_.bytes + (bits_.count > 0); }

  // The whole bytes that have been written, and the bits that follow them.
  struct Bits {
    size_t bytes = 0;
    uint64_t pending = 0;
    size_t count = 0;
  };

 private:
  bool has_room(size_t bits) const;

  MutableBytes output_;
  Bits bits_;
};

}  // namespace lazarr::codecs::deflate
