#include <lz4.h>
#include <lz4hc.h>

#include <algorithm>

#include "codecs/compressors/compressors.hpp"

namespace lazarr::codecs {
namespace {

// The library takes sizes as int, and trusts them not to be negative.
constexpr size_t kLargest = LZ4_MAX_INPUT_SIZE;
constexpr const char* kDamaged = "its LZ4 data is truncated or damaged";

int capacity_of(MutableBytes output) { return static_cast<int>(std::min(output.size(), kLargest)); }

int size_of(Bytes input) {
  if (input.size() > kLargest) fail(Code::kUnsupported, "it is too large for LZ4");
  return static_cast<int>(input.size());
}

const char* chars(Bytes bytes) { return reinterpret_cast<const char*>(bytes.data()); }
char* chars(MutableBytes bytes) { return reinterpret_cast<char*>(bytes.data()); }

}  // namespace

size_t decompress_lz4_block(Bytes input, MutableBytes output) {
  check_data(!input.empty(), kTruncated);
  const int size =
      LZ4_decompress_safe(chars(input), chars(output), size_of(input), capacity_of(output));
  check_data(size >= 0, kDamaged);
  return static_cast<size_t>(size);
}

size_t decompress_lz4_sized_until(Bytes input, MutableBytes output, size_t needed) {
  ByteReader reader(input);
  const size_t size = reader.next<uint32_t>();
  check_data(size <= output.size(), kTooLong);
  if (needed >= size) {
    check_data(decompress_lz4_block(reader.rest(), output.first(size)) == size, kTruncated);
  } else {
    const int wanted = size_of(output.first(needed));
    check_data(LZ4_decompress_safe_partial(chars(reader.rest()), chars(output),
                                           size_of(reader.rest()), wanted, wanted) == wanted,
               kDamaged);
  }
  return size;
}

size_t compress_lz4_block(Bytes input, MutableBytes output, int acceleration) {
  return static_cast<size_t>(LZ4_compress_fast(chars(input), chars(output), size_of(input),
                                               capacity_of(output), acceleration));
}

size_t compress_lz4hc_block(Bytes input, MutableBytes output, int level) {
  return static_cast<size_t>(
      LZ4_compress_HC(chars(input), chars(output), size_of(input), capacity_of(output), level));
}

}  // namespace lazarr::codecs
