#pragma once

#include <optional>

#include "codecs/blosc/format.hpp"
#include "codecs/files.hpp"

namespace lazarr::codecs {

// Returns the decoded size. Blocks that lie outside `wanted` are left undecoded.
size_t decompress_blosc(Bytes input, MutableBytes output, ByteRange wanted, const Pool& pool);

// Decompresses blosc from a part of a file, a block at a time, so that the encoded bytes never
// leave the cache and those of unwanted blocks are not read.
class BloscFile {
 public:
  // Gives nullopt if the blocks are too small for reading them one by one to pay.
  static std::optional<BloscFile> open(const File& file, ByteRange range);

  size_t decompress(MutableBytes output, ByteRange wanted, const Pool& pool);
  size_t bytes_read() const { return bytes_read_; }

 private:
  BloscFile(const File& file, size_t start, blosc::Header header)
      : file_(file), start_(start), header_(header) {}

  Bytes read(size_t offset, MutableBytes into);

  const File& file_;
  size_t start_;
  blosc::Header header_;
  size_t bytes_read_ = sizeof(blosc::Header);
};

struct BloscSettings {
  enum class Compressor { kLz4, kLz4hc, kZstd } compressor;
  enum class Shuffle { kNone, kBytes, kBits } shuffle;
  int level;
  size_t type_size;
  size_t block_size;  // 0 leaves the choice to us.
};

// What the inner compressor takes from the pool, for a chunk of `size` bytes.
size_t blosc_table_bytes(size_t size, const BloscSettings& settings);

// Returns the encoded size. `output` must be 16 bytes longer than `input`.
size_t compress_blosc(Bytes input, MutableBytes output, const BloscSettings& settings,
                      const Pool& pool);

// The same into a file, which gets each block while that is still in the cache. `room` is scratch
// of the output's size.
size_t compress_blosc(Bytes input, MutableBytes room, const BloscSettings& settings,
                      const Pool& pool, const File& file);

}  // namespace lazarr::codecs
