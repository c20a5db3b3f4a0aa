#include "codecs/compressors/zstd_compressor.hpp"

#define ZSTD_STATIC_LINKING_ONLY
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <new>
#include <string>

namespace lazarr::codecs {
namespace {

constexpr size_t kLargestKeptContext = 1 << 20;

ZSTD_CCtx* context_of_thread() {
  thread_local std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(nullptr, ZSTD_freeCCtx);
  if (!context) context.reset(ZSTD_createCCtx());
  return context.get();
}

}  // namespace

size_t ZstdCompressor::pooled_bytes(int level, size_t longest) {
  // zstd has other parameters for inputs up to each of these sizes, and they may need more.
  size_t most = 0;
  for (const size_t limit : {size_t{16} << 10, size_t{128} << 10, size_t{256} << 10, longest}) {
    // To zstd a size of 0 means that it is unknown.
    const size_t size = std::max<size_t>(std::min(limit, longest), 1);
    most = std::max(most, ZSTD_estimateCCtxSize_usingCParams(ZSTD_getCParams(level, size, 0)));
  }
  return most > kLargestKeptContext ? most : 0;
}

ZstdCompressor::ZstdCompressor(int level, bool checksum, size_t longest, const Pool& pool)
    : level_(level), checksum_(checksum) {
  const size_t size = pooled_bytes(level, longest);
  context_ = size == 0 ? context_of_thread()
                       : ZSTD_initStaticCCtx(tables_.emplace(pool, size).bytes().data(), size);
  if (!context_) throw std::bad_alloc();
}

size_t ZstdCompressor::compress(Bytes input, MutableBytes output) {
  ZSTD_CCtx_reset(context_, ZSTD_reset_session_and_parameters);
  ZSTD_CCtx_setParameter(context_, ZSTD_c_compressionLevel, level_);
  ZSTD_CCtx_setParameter(context_, ZSTD_c_checksumFlag, checksum_);
  const size_t result =
      ZSTD_compress2(context_, output.data(), output.size(), input.data(), input.size());
  if (!ZSTD_isError(result)) return result;
  if (ZSTD_getErrorCode(result) == ZSTD_error_dstSize_tooSmall) return 0;
  fail(Code::kMemoryLimit, std::string("zstd cannot compress it: ") + ZSTD_getErrorName(result));
}

}  // namespace lazarr::codecs
