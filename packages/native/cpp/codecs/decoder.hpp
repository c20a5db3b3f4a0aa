#pragma once

#include <vector>

#include "codecs/files.hpp"
#include "codecs/region.hpp"
#include "codecs/steps/step.hpp"

namespace lazarr::codecs {

// The steps from a chunk's stored bytes to its elements.
class Chain {
 public:
  struct Link {
    Step step;
    size_t capacity;         // The most that it may write; 0 if it needs no output.
    std::string compressor;  // Its name, if the step undoes one.
  };

  Chain(std::vector<Link> links, size_t encoded_limit)
      : links_(std::move(links)), encoded_limit_(encoded_limit) {}

  bool empty() const { return links_.empty(); }
  bool is_only(std::string_view compressor) const {
    return links_.size() == 1 && links_[0].compressor == compressor;
  }
  // No sound chunk is stored in more bytes than this.
  size_t encoded_limit() const { return encoded_limit_; }

  // Returns the decoded size. Only the bytes within `wanted` are sure to be written.
  size_t run(Bytes input, MutableBytes output, ByteRange wanted, const Pool& pool) const;

 private:
  std::vector<Link> links_;
  size_t encoded_limit_;
};

// A box within a chunk, and where it is to go.
struct Delivery {
  std::span<const size_t> start;
  std::span<const size_t> shape;
  MutableBytes target;
  Position to;
};

// Decodes the chunks of one array, with as few copies as the target allows. Safe on any thread.
class Decoder {
 public:
  Decoder(Chain chain, ChunkLayout layout);

  const ChunkLayout& layout() const { return layout_; }

  void decode(Bytes encoded, const Delivery& delivery, const Pool& pool) const;
  // Returns how many of the file's bytes it read.
  size_t decode(const File& file, ByteRange range, const Delivery& delivery,
                const Pool& pool) const;
  // Writes the fill value, for a chunk that is absent.
  void fill(const Delivery& delivery) const;

 private:
  // `unpack(output, wanted)` does what Chain::run does.
  template <class Unpack>
  void deliver(const Delivery& delivery, const Pool& pool, Unpack unpack) const;
  Position position_of(const Delivery& delivery) const;
  ByteRange extent_of(const Delivery& delivery) const;
  void check_size(size_t decoded) const;

  Chain chain_;
  ChunkLayout layout_;
  size_t bytes_;
};

}  // namespace lazarr::codecs
