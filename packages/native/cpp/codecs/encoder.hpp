#pragma once

#include <functional>
#include <optional>

#include "codecs/files.hpp"
#include "codecs/region.hpp"
#include "codecs/steps/packing.hpp"

namespace lazarr::codecs {

// The values of one chunk. At the array's edge `shape` is less than the chunk's.
struct Supply {
  std::span<const size_t> shape;
  Bytes source;
  Position from;
};

// Encodes the chunks of one array, with as few copies as the source allows. Safe on any thread.
class Encoder {
 public:
  struct Compressor {
    // Returns how many bytes it wrote, or 0 if they would not fit.
    std::function<size_t(Bytes input, MutableBytes output, const Pool&)> to_memory;
    // Set where there is a quicker way to a file than through the whole of `room`.
    std::function<size_t(Bytes input, MutableBytes room, const Pool&, const File&)> to_file;
    // What its tables take from the pool, for an input of `size` bytes.
    std::function<size_t(size_t size)> table_bytes;
  };

  // No encoded chunk is longer than `encoded_limit`.
  Encoder(ChunkLayout layout, std::optional<Packing> packing, std::optional<Compressor> compressor,
          size_t encoded_limit);

  const ChunkLayout& layout() const { return layout_; }
  // What the compressor's tables take from the pool while one chunk is encoded.
  size_t table_bytes() const;

  // encode() and store() both return the encoded size.
  size_t encode(const Supply& supply, MutableBytes output, const Pool& pool) const;
  // A file of at least `uncached_from` bytes stays out of the system's cache.
  size_t store(const Supply& supply, const std::string& path, std::optional<size_t> uncached_from,
               const Pool& pool) const;

 private:
  // Elements without gaps between them, and the buffer that they are in if that is not the source.
  struct Dense {
    Bytes bytes;
    std::unique_ptr<Buffer> owner;
  };

  size_t compress(Bytes elements, MutableBytes output, const Pool& pool) const;
  Dense gather(const Supply& supply, std::span<const size_t> shape, const Strides& strides,
               size_t item_size, const Pool& pool) const;
  Dense stored_elements(const Supply& supply, const Pool& pool) const;

  ChunkLayout layout_;
  std::optional<Packing> packing_;
  std::optional<Compressor> compressor_;
  size_t encoded_limit_;
};

}  // namespace lazarr::codecs
