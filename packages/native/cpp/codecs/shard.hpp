#pragma once

#include "codecs/decoder.hpp"

namespace lazarr::codecs {

struct ShardFormat {
  Lengths shape;
  std::shared_ptr<Decoder> chunks;
  // Decodes to an offset and a length for each inner chunk.
  std::shared_ptr<Decoder> index;
  size_t index_size;
  bool index_at_start;
};

// Decodes a whole shard to C order. It serves shards that cannot be read by ranges: those inside
// another shard or another codec.
Step unshard_step(ShardFormat format);

}  // namespace lazarr::codecs
