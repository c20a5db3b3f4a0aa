#pragma once

#include <optional>

#include "codecs/bytes.hpp"

struct ZSTD_CCtx_s;

namespace lazarr::codecs {

// Compresses inputs of up to `longest` bytes, on the thread that made it.
//
// zstd needs tables whose size grows with the level and the input, to hundreds of megabytes. Those
// come from the pool, and so count against the run's budget. Tables of up to a mebibyte, which is
// all that the default level needs, stay with the thread instead: setting them up costs more than
// compressing a small chunk does.
class ZstdCompressor {
 public:
  // How many bytes a compressor with these arguments takes from its pool.
  static size_t pooled_bytes(int level, size_t longest);

  ZstdCompressor(int level, bool checksum, size_t longest, const Pool& pool);

  // Returns how many bytes it wrote, or 0 if they would not fit.
  size_t compress(Bytes input, MutableBytes output);

 private:
  int level_;
  bool checksum_;
  std::optional<Buffer> tables_;
  ZSTD_CCtx_s* context_;  // Lies in `tables_`, or belongs to the thread.
};

}  // namespace lazarr::codecs
