#pragma once

#include "codecs/bytes.hpp"

namespace lazarr::codecs {

using Checksum = uint32_t(Bytes);

uint32_t crc32(Bytes bytes);
uint32_t crc32c(Bytes bytes);
uint32_t adler32(Bytes bytes);
// As HDF5 defines it, over big-endian 16-bit words.
uint32_t fletcher32(Bytes bytes);

}  // namespace lazarr::codecs
