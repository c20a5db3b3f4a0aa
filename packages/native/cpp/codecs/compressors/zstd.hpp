#pragma once

// Reads zstd. Each function returns the decoded size, and throws CORRUPT_DATA if that would not
// fit. It may stop once it has written `needed` bytes, unless the data has a checksum of all its
// content.

#include "codecs/files.hpp"

namespace lazarr::codecs {

size_t decompress_zstd_until(Bytes input, MutableBytes output, size_t needed);

// Decodes a part of a file as it reads it, so that the encoded bytes stay in the CPU's cache, and
// those past the last that is needed are not read.
class ZstdFile {
 public:
  // What it takes from the pool. zarr-io's chunk-reader.ts counts on this size.
  static constexpr size_t kBufferBytes = 512 << 10;

  ZstdFile(const File& file, ByteRange range, const Pool& pool)
      : file_(file), unread_(range), buffer_(pool, kBufferBytes) {}

  size_t decompress(MutableBytes output, size_t needed);
  size_t bytes_read() const { return bytes_read_; }

  // As ByteReader's. No more than half of the buffer may be asked for.
  bool done() const { return held_.empty() && unread_.begin == unread_.end; }
  Bytes take(size_t count);

 private:
  void refill();

  const File& file_;
  ByteRange unread_;
  Buffer buffer_;
  Bytes held_;
  size_t bytes_read_ = 0;
};

}  // namespace lazarr::codecs
