#include <zstd.h>
#include <zstd_errors.h>

#include <new>
#include <string>

#include "codecs/compressors/compressors.hpp"

namespace lazarr::codecs {

size_t decompress_zstd(Bytes input, MutableBytes output) {
  // A thread keeps this, since it takes 160 kB whatever the input, and is slow to make.
  thread_local std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(nullptr, ZSTD_freeDCtx);
  if (!context) context.reset(ZSTD_createDCtx());
  if (!context) throw std::bad_alloc();
  const size_t result =
      ZSTD_decompressDCtx(context.get(), output.data(), output.size(), input.data(), input.size());
  if (!ZSTD_isError(result)) return result;
  check_data(ZSTD_getErrorCode(result) != ZSTD_error_dstSize_tooSmall, kTooLong);
  fail(Code::kCorruptData,
       std::string("its zstd data is truncated or damaged: ") + ZSTD_getErrorName(result));
}

}  // namespace lazarr::codecs
