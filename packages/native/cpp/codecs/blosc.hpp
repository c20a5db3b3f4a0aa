#pragma once

#include "codecs/bytes.hpp"

namespace lazarr::codecs {

// Returns the decoded size. Blocks that lie outside `wanted` are left undecoded.
size_t decompress_blosc(Bytes input, MutableBytes output, ByteRange wanted, const Pool& pool);

struct BloscSettings {
  enum class Compressor { kLz4, kLz4hc, kZstd } compressor;
  enum class Shuffle { kNone, kBytes, kBits } shuffle;
  int level;
  size_t type_size;
  size_t block_size;  // 0 leaves the choice to us.
};

// Returns the encoded size. `output` must be 16 bytes longer than `input`.
size_t compress_blosc(Bytes input, MutableBytes output, const BloscSettings& settings,
                      const Pool& pool);

}  // namespace lazarr::codecs
