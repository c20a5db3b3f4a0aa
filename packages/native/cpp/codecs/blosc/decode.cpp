#include <algorithm>
#include <array>
#include <vector>

#include "codecs/blosc/blosc.hpp"
#include "codecs/blosc/format.hpp"
#include "codecs/compressors/compressors.hpp"
#include "codecs/shuffles.hpp"
#include "kernels/bytes/shuffle.hpp"

namespace lazarr::codecs {
namespace {

using namespace blosc;

constexpr const char* kDamaged = "its blosc data is damaged";

// Smaller files stay in the cache as a whole, and smaller blocks are not worth a read each.
constexpr size_t kLeastFileInBlocks = 512 << 10;
constexpr size_t kLeastBlockAlone = 64 << 10;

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

Header checked_header(Bytes start, size_t input_size) {
  const auto header = ByteReader(start).next<Header>();
  check_data(header.version == kVersion, "it is not blosc data of version 2");
  check_data(header.encoded_size <= input_size, kTruncated);
  return header;
}

// `fetch(offset)` gives the encoded bytes of the block that starts there.
template <class Fetch>
size_t decode_blocks(const Header& header, Bytes offsets, MutableBytes output, ByteRange wanted,
                     const Pool& pool, Fetch fetch) {
  const size_t size = header.decoded_size;
  const size_t block_size = std::min<size_t>(header.block_size, size);
  const size_t scratch_blocks = header.flags & kBitShuffle ? 2 : header.flags & kByteShuffle;
  const Buffer scratch(pool, scratch_blocks * block_size);
  for (size_t index = wanted.begin / block_size; index * block_size < std::min(size, wanted.end);
       ++index) {
    const size_t start = index * block_size;
    const size_t offset = read_value<uint32_t>(&offsets[4 * index]);
    check_data(offset >= sizeof header + offsets.size() && offset < header.encoded_size, kDamaged);
    decode_block(header, ByteReader(fetch(offset)), scratch.bytes().data(),
                 output.subspan(start, std::min(block_size, size - start)));
  }
  return size;
}

}  // namespace

size_t decompress_blosc(Bytes input, MutableBytes output, ByteRange wanted, const Pool& pool) {
  const Header header = checked_header(input, input.size());
  ByteReader reader(input.subspan(sizeof header));
  check_data(header.decoded_size <= output.size(), kTooLong);
  const size_t size = header.decoded_size;
  if (size == 0) return 0;
  if (header.flags & kStored) {
    check_data(header.encoded_size == sizeof header + size, kDamaged);
    return copy_bytes(reader.take(size), output.data());
  }
  check_data(header.block_size > 0 && header.type_size > 0, kDamaged);
  return decode_blocks(
      header, reader.take(4 * header.blocks()), output, wanted, pool,
      [&](size_t offset) { return input.first(header.encoded_size).subspan(offset); });
}

std::optional<BloscFile> BloscFile::open(const File& file, ByteRange range) {
  const size_t size = range.end - range.begin;
  if (size < kLeastFileInBlocks) return std::nullopt;
  std::array<std::byte, sizeof(Header)> start;
  file.read(range.begin, start);
  const Header header = checked_header(start, size);
  if (header.flags & kStored || header.type_size == 0 || header.block_size < kLeastBlockAlone ||
      header.blocks() < 2) {
    return std::nullopt;
  }
  return BloscFile(file, range.begin, header);
}

size_t BloscFile::decompress(MutableBytes output, ByteRange wanted, const Pool& pool) {
  check_data(header_.decoded_size <= output.size(), kTooLong);
  check_data(sizeof header_ + 4 * header_.blocks() <= header_.encoded_size, kTruncated);
  std::vector<uint32_t> offsets(header_.blocks());
  const Bytes table = read(sizeof header_, std::as_writable_bytes(std::span(offsets)));

  // A block ends where the next in the file starts. Writers with threads store them in any order.
  std::vector<uint32_t> edges = offsets;
  edges.push_back(header_.encoded_size);
  std::ranges::sort(edges);
  check_data(edges.back() == header_.encoded_size, kDamaged);
  // No less than any sound block takes, so that the pool can give each chunk the same buffer.
  size_t longest = std::min<size_t>(header_.block_size + 4 * kMaxStreams, header_.encoded_size);
  for (size_t index = 1; index < edges.size(); ++index) {
    longest = std::max<size_t>(longest, edges[index] - edges[index - 1]);
  }
  const Buffer block(pool, longest);
  return decode_blocks(header_, table, output, wanted, pool, [&](size_t offset) {
    return read(offset, block.bytes().first(*std::ranges::upper_bound(edges, offset) - offset));
  });
}

Bytes BloscFile::read(size_t offset, MutableBytes into) {
  file_.read(start_ + offset, into);
  bytes_read_ += into.size();
  return into;
}

}  // namespace lazarr::codecs
