#include <algorithm>
#include <array>

#include "codecs/blosc.hpp"
#include "codecs/blosc_format.hpp"
#include "codecs/compressors.hpp"
#include "codecs/shuffles.hpp"
#include "kernels/bytes/shuffle.hpp"

namespace lazarr::codecs {
namespace {

using namespace blosc;

constexpr const char* kDamaged = "its blosc data is damaged";

Decompressor* decompressor_of(const Header& header) {
  constexpr std::array kByFormat{decompress_blosclz, decompress_lz4_block, decompress_snappy,
                                 decompress_zlib, decompress_zstd};
  const size_t format = header.flags >> kFormatShift;
  check_data(format < kByFormat.size(), "its blosc header names an unknown compressor");
  return kByFormat[format];
}

// Where the next stream's bytes are: in `room`, or still in the input if they are not compressed.
const std::byte* decode_stream(const Header& header, ByteReader& reader, MutableBytes room) {
  const Bytes stream = reader.take(reader.next<uint32_t>());
  if (stream.size() == room.size()) return stream.data();
  check_data(decompressor_of(header)(stream, room) == room.size(), kDamaged);
  return room.data();
}

// `scratch` holds one block for a byte shuffle, and two for a bit shuffle.
void decode_block(const Header& header, ByteReader reader, std::byte* scratch, MutableBytes block) {
  const size_t streams = header.streams_in(block.size());
  const size_t length = block.size() / streams;
  check_data(length * streams == block.size(), kDamaged);
  const bool by_bytes = header.flags & kByteShuffle && header.type_size > 1;
  const bool by_bits = header.flags & kBitShuffle;
  std::byte* const joined = by_bytes || by_bits ? scratch : block.data();

  std::array<const std::byte*, kMaxStreams> starts;
  for (size_t stream = 0; stream < streams; ++stream) {
    starts[stream] = decode_stream(header, reader, {joined + stream * length, length});
  }
  if (by_bytes && streams > 1) {
    return LAZARR_DISPATCH(join_planes)(starts.data(), streams, length, block.data());
  }
  for (size_t stream = 0; stream < streams; ++stream) {
    std::byte* const place = joined + stream * length;
    if (starts[stream] != place) copy_bytes({starts[stream], length}, place);
  }
  if (by_bytes) {
    unshuffle_bytes({joined, block.size()}, header.type_size, block.data());
  } else if (by_bits) {
    unshuffle_bits({joined, block.size()}, header.type_size, scratch + block.size(), block.data());
  }
}

}  // namespace

size_t decompress_blosc(Bytes input, MutableBytes output, ByteRange wanted, const Pool& pool) {
  ByteReader reader(input);
  const auto header = reader.next<Header>();
  check_data(header.version == kVersion, "it is not blosc data of version 2");
  check_data(header.encoded_size <= input.size(), kTruncated);
  check_data(header.decoded_size <= output.size(), kTooLong);
  const size_t size = header.decoded_size;
  if (size == 0) return 0;
  if (header.flags & kStored) {
    check_data(header.encoded_size == sizeof header + size, kDamaged);
    return copy_bytes(reader.take(size), output.data());
  }

  check_data(header.block_size > 0 && header.type_size > 0, kDamaged);
  const Bytes offsets = reader.take(4 * header.blocks());
  const size_t block_size = std::min<size_t>(header.block_size, size);
  const size_t scratch_blocks = header.flags & kBitShuffle ? 2 : header.flags & kByteShuffle;
  const Buffer scratch(pool, scratch_blocks * block_size);
  for (size_t index = wanted.begin / block_size; index * block_size < std::min(size, wanted.end);
       ++index) {
    const size_t start = index * block_size;
    const size_t offset = read_value<uint32_t>(&offsets[4 * index]);
    check_data(offset >= sizeof header + offsets.size() && offset < header.encoded_size, kDamaged);
    decode_block(header, ByteReader(input.first(header.encoded_size).subspan(offset)),
                 scratch.bytes().data(), output.subspan(start, std::min(block_size, size - start)));
  }
  return size;
}

}  // namespace lazarr::codecs
