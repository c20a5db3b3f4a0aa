#include "codecs/compressors/zstd.hpp"

#define ZSTD_STATIC_LINKING_ONLY
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <new>
#include <string>
#include <utility>

#include "codecs/compressors/compressors.hpp"

namespace lazarr::codecs {
namespace {

// Each thread keeps one context, since that takes 160 kB whatever the input, and is slow to make.
ZSTD_DCtx* context_of_thread() {
  thread_local std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(nullptr, ZSTD_freeDCtx);
  if (!context) context.reset(ZSTD_createDCtx());
  if (!context) throw std::bad_alloc();
  return context.get();
}

size_t checked(size_t result) {
  if (!ZSTD_isError(result)) return result;
  check_data(ZSTD_getErrorCode(result) != ZSTD_error_dstSize_tooSmall, kTooLong);
  fail(Code::kCorruptData,
       std::string("its zstd data is truncated or damaged: ") + ZSTD_getErrorName(result));
}

// Whether the frame that `start` begins states this size, has no checksum, and has blocks to skip.
bool may_stop_early(Bytes start, size_t size, size_t needed) {
  ZSTD_frameHeader header;
  return needed < size && size - needed >= ZSTD_BLOCKSIZE_MAX &&
         ZSTD_getFrameHeader(&header, start.data(), start.size()) == 0 &&
         header.frameType == ZSTD_frame && !header.checksumFlag && header.frameContentSize == size;
}

// Decodes a block at a time, until the input ends or `enough` bytes are written.
template <class Reader>
size_t decode_blocks(Reader& reader, MutableBytes output, size_t enough) {
  ZSTD_DCtx* const context = context_of_thread();
  size_t written = 0;
  do {
    checked(ZSTD_decompressBegin(context));
    while (size_t size = ZSTD_nextSrcSizeToDecompress(context)) {
      // Only a frame that is to be skipped can be longer than a block.
      if (size > ZSTD_BLOCKSIZE_MAX && ZSTD_nextInputType(context) == ZSTDnit_skippableFrame) {
        while (size > 0) size -= reader.take(std::min<size_t>(size, ZSTD_BLOCKSIZE_MAX)).size();
        break;
      }
      const MutableBytes room = output.subspan(written);
      written += checked(ZSTD_decompressContinue(context, room.data(), room.size(),
                                                 reader.take(size).data(), size));
      if (written >= enough) return output.size();
    }
  } while (!reader.done());
  return written;
}

}  // namespace

size_t decompress_zstd(Bytes input, MutableBytes output) {
  return checked(ZSTD_decompressDCtx(context_of_thread(), output.data(), output.size(),
                                     input.data(), input.size()));
}

size_t decompress_zstd_until(Bytes input, MutableBytes output, size_t needed) {
  if (!may_stop_early(input, output.size(), needed)) return decompress_zstd(input, output);
  ByteReader reader(input);
  return decode_blocks(reader, output, needed);
}

size_t ZstdFile::decompress(MutableBytes output, size_t needed) {
  refill();
  return decode_blocks(*this, output,
                       may_stop_early(held_, output.size(), needed) ? needed : SIZE_MAX);
}

Bytes ZstdFile::take(size_t count) {
  check_data(count <= kBufferBytes / 2, "its zstd data is damaged");
  if (count > held_.size()) refill();
  check_data(count <= held_.size(), kTruncated);
  return std::exchange(held_, held_.subspan(count)).first(count);
}

void ZstdFile::refill() {
  const MutableBytes buffer = buffer_.bytes();
  if (!held_.empty()) std::memmove(buffer.data(), held_.data(), held_.size());
  const size_t count = std::min(kBufferBytes / 2, unread_.end - unread_.begin);
  file_.read(unread_.begin, buffer.subspan(held_.size(), count));
  unread_.begin += count;
  bytes_read_ += count;
  held_ = buffer.first(held_.size() + count);
}

}  // namespace lazarr::codecs
