#include <algorithm>

#include "codecs/blosc/blosc.hpp"
#include "codecs/blosc/format.hpp"
#include "codecs/compressors/compressors.hpp"
#include "codecs/compressors/zstd_compressor.hpp"
#include "codecs/shuffles.hpp"

namespace lazarr::codecs {
namespace {

using namespace blosc;
using Compressor = BloscSettings::Compressor;
using Shuffle = BloscSettings::Shuffle;

// Above 64 kB LZ4 hashes five bytes, not four, and its fewer, longer matches are faster both
// ways. A block of such streams still fits in the L2 cache.
constexpr size_t kLz4StreamSize = 128 << 10;
constexpr size_t kZstdBlockSize = 256 << 10;
// Fewer bytes than this are not worth a write of their own.
constexpr size_t kLeastWrite = 256 << 10;

Header header_for(size_t size, const BloscSettings& settings) {
  const bool zstd = settings.compressor == Compressor::kZstd;
  const size_t width = settings.type_size;
  size_t block_size = zstd ? kZstdBlockSize : kLz4StreamSize * std::min<size_t>(width, 8);
  if (settings.block_size > 0) block_size = std::max<size_t>(settings.block_size, 128);
  block_size = std::min(block_size, size);
  // Whole elements, and where possible a multiple of 8 of them, which the bit shuffle needs.
  const size_t step =
      settings.shuffle == Shuffle::kBits && block_size >= 8 * width ? 8 * width : width;
  if (block_size > step) block_size -= block_size % step;

  Header header{kVersion, 1, 0, uint8_t(width), uint32_t(size), uint32_t(block_size), 0};
  header.flags = static_cast<uint8_t>((zstd ? kZstd : kLz4) << kFormatShift);
  if (settings.shuffle == Shuffle::kBytes) header.flags |= kByteShuffle;
  if (settings.shuffle == Shuffle::kBits) header.flags |= kBitShuffle;
  if (zstd || header.streams_in(block_size) == 1) header.flags |= kUnsplit;
  return header;
}

// Blosc's levels run from 1 to 9, and stand for these of zstd's.
int zstd_level(const BloscSettings& settings) {
  return settings.level < 9 ? 2 * settings.level - 1 : 22;
}

// Compresses the streams of one chunk.
class StreamCompressor {
 public:
  StreamCompressor(const Header& header, const BloscSettings& settings, const Pool& pool)
      : settings_(settings) {
    if (settings.compressor != Compressor::kZstd) return;
    zstd_.emplace(zstd_level(settings), false, header.block_size, pool);
  }

  size_t compress(Bytes stream, MutableBytes room) {
    if (zstd_) return zstd_->compress(stream, room);
    return settings_.compressor == Compressor::kLz4hc
               ? compress_lz4hc_block(stream, room, settings_.level)
               : compress_lz4_block(stream, room, 10 - settings_.level);
  }

 private:
  const BloscSettings& settings_;
  std::optional<ZstdCompressor> zstd_;
};

Bytes shuffled(Bytes block, const BloscSettings& settings, std::byte* scratch) {
  if (settings.shuffle == Shuffle::kNone) return block;
  if (settings.shuffle == Shuffle::kBytes) {
    shuffle_bytes(block, settings.type_size, scratch);
  } else {
    shuffle_bits(block, settings.type_size, scratch + block.size(), scratch);
  }
  return {scratch, block.size()};
}

// Writes a block's streams, and returns their size, or 0 if they do not fit.
size_t write_streams(const Header& header, Bytes block, MutableBytes output,
                     StreamCompressor& compressor) {
  const size_t length = block.size() / header.streams_in(block.size());
  size_t end = 0;
  for (size_t start = 0; start < block.size(); start += length) {
    if (end + 4 >= output.size()) return 0;
    const Bytes stream = block.subspan(start, length);
    const MutableBytes room = output.subspan(end + 4);
    size_t size = compressor.compress(stream, room);
    if (size == 0 || size >= length) {
      if (length > room.size()) return 0;
      size = copy_bytes(stream, room.data());
    }
    write_value(&output[end], static_cast<uint32_t>(size));
    end += 4 + size;
  }
  return end;
}

// How much of an encoded chunk is at the start of the output. All the rest is in the file.
struct Progress {
  size_t held;
  size_t filed = 0;

  size_t size() const { return held + filed; }
};

// Compresses the blocks, or gives nullopt if they do not fit in `output`. If there is a `file`,
// blocks are written to it as soon as the rest are sure to fit.
std::optional<Progress> write_blocks(const Header& header, Bytes input, MutableBytes output,
                                     const BloscSettings& settings, const Pool& pool,
                                     const File* file) {
  const size_t scratch_blocks = settings.shuffle == Shuffle::kBits ? 2 : 1;
  const Buffer scratch(pool, scratch_blocks * header.block_size);
  StreamCompressor compressor(header, settings, pool);
  const size_t first_offset = sizeof header + 4 * header.blocks();
  Progress done{first_offset};
  for (size_t index = 0; index < header.blocks(); ++index) {
    if (done.size() >= output.size()) return std::nullopt;
    write_value(&output[sizeof header + 4 * index], static_cast<uint32_t>(done.size()));
    const Bytes rest = input.subspan(index * header.block_size);
    const Bytes block = shuffled(rest.first(std::min<size_t>(rest.size(), header.block_size)),
                                 settings, scratch.bytes().data());
    const size_t size = write_streams(
        header, block, output.subspan(done.held, output.size() - done.size()), compressor);
    if (size == 0) return std::nullopt;
    done.held += size;

    const size_t most_to_come =
        rest.size() - block.size() + 4 * kMaxStreams * (header.blocks() - index - 1);
    const Bytes waiting = output.subspan(first_offset, done.held - first_offset);
    if (file && most_to_come > 0 && waiting.size() >= kLeastWrite &&
        done.size() + most_to_come <= output.size()) {
      file->write(first_offset + done.filed, waiting);
      done = {first_offset, done.filed + waiting.size()};
    }
  }
  if (done.filed == 0) return done;
  file->write(first_offset + done.filed, output.subspan(first_offset, done.held - first_offset));
  return Progress{first_offset, done.size() - first_offset};
}

Progress compress(Bytes input, MutableBytes output, const BloscSettings& settings, const Pool& pool,
                  const File* file) {
  const size_t stored_size = sizeof(Header) + input.size();
  check_argument(!input.empty() && stored_size <= INT32_MAX && stored_size <= output.size(),
                 "blosc takes from 1 byte to 2 GB");
  check_argument(settings.type_size >= 1 && settings.type_size <= kMaxShuffleWidth &&
                     settings.level >= 0 && settings.level <= 9,
                 "blosc's settings are out of range");
  Header header = header_for(input.size(), settings);
  auto done = settings.level == 0
                  ? std::nullopt
                  : write_blocks(header, input, output.first(stored_size), settings, pool, file);
  if (!done) {
    header.flags |= kStored;
    done = {sizeof header + copy_bytes(input, &output[sizeof header])};
  }
  header.encoded_size = static_cast<uint32_t>(done->size());
  write_value(output.data(), header);
  return *done;
}

}  // namespace

size_t blosc_table_bytes(size_t size, const BloscSettings& settings) {
  if (settings.compressor != Compressor::kZstd || settings.level == 0) return 0;
  return ZstdCompressor::pooled_bytes(zstd_level(settings), header_for(size, settings).block_size);
}

size_t compress_blosc(Bytes input, MutableBytes output, const BloscSettings& settings,
                      const Pool& pool) {
  return compress(input, output, settings, pool, nullptr).size();
}

size_t compress_blosc(Bytes input, MutableBytes room, const BloscSettings& settings,
                      const Pool& pool, const File& file) {
  const Progress done = compress(input, room, settings, pool, &file);
  file.write(0, room.first(done.held));
  return done.size();
}

}  // namespace lazarr::codecs
