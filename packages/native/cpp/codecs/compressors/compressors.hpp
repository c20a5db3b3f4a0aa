#pragma once

#include "codecs/bytes.hpp"

namespace lazarr::codecs {

// Each returns how many bytes it wrote, and throws CORRUPT_DATA if they would not fit.
using Decompressor = size_t(Bytes input, MutableBytes output);

size_t decompress_zstd(Bytes input, MutableBytes output);
size_t decompress_lz4_block(Bytes input, MutableBytes output);
size_t decompress_zlib(Bytes input, MutableBytes output);
size_t decompress_gzip(Bytes input, MutableBytes output);
size_t decompress_blosclz(Bytes input, MutableBytes output);
size_t decompress_snappy(Bytes input, MutableBytes output);
size_t decompress_bzip2(Bytes input, MutableBytes output);

// Decodes an LZ4 block that follows its decoded size, as numcodecs writes it. It may stop once it
// has written `needed` bytes, but always returns the size of the whole.
size_t decompress_lz4_sized_until(Bytes input, MutableBytes output, size_t needed);

// Each returns how many bytes it wrote, or 0 if they would not fit.
size_t compress_lz4_block(Bytes input, MutableBytes output, int acceleration);
size_t compress_lz4hc_block(Bytes input, MutableBytes output, int level);
size_t compress_zlib(Bytes input, MutableBytes output, int level, const Pool& pool);
size_t compress_gzip(Bytes input, MutableBytes output, int level, const Pool& pool);

// What compress_zlib and compress_gzip take from the pool, for an input of `size` bytes.
size_t deflate_table_bytes(size_t size);

}  // namespace lazarr::codecs
