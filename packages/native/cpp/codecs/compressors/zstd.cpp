#include <zstd.h>
#include <zstd_errors.h>

#include <new>
#include <string>

#include "codecs/compressors/compressors.hpp"

namespace lazarr::codecs {
namespace {

// A thread keeps its contexts, since making one costs more than a small chunk does. The tables
// of the high levels are too large to keep outside the budget.
constexpr size_t kLargestKeptContext = 8 << 20;

struct FreeContext {
  void operator()(ZSTD_DCtx* context) const { ZSTD_freeDCtx(context); }
  void operator()(ZSTD_CCtx* context) const { ZSTD_freeCCtx(context); }
};

}  // namespace

size_t decompress_zstd(Bytes input, MutableBytes output) {
  thread_local std::unique_ptr<ZSTD_DCtx, FreeContext> context;
  if (!context) context.reset(ZSTD_createDCtx());
  if (!context) throw std::bad_alloc();
  const size_t result =
      ZSTD_decompressDCtx(context.get(), output.data(), output.size(), input.data(), input.size());
  if (!ZSTD_isError(result)) return result;
  check_data(ZSTD_getErrorCode(result) != ZSTD_error_dstSize_tooSmall, kTooLong);
  fail(Code::kCorruptData,
       std::string("its zstd data is truncated or damaged: ") + ZSTD_getErrorName(result));
}

size_t compress_zstd(Bytes input, MutableBytes output, int level, bool checksum) {
  thread_local std::unique_ptr<ZSTD_CCtx, FreeContext> context;
  if (!context) context.reset(ZSTD_createCCtx());
  if (!context) throw std::bad_alloc();
  ZSTD_CCtx_reset(context.get(), ZSTD_reset_session_only);
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_compressionLevel, level);
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_checksumFlag, checksum);
  const size_t result =
      ZSTD_compress2(context.get(), output.data(), output.size(), input.data(), input.size());
  if (ZSTD_sizeof_CCtx(context.get()) > kLargestKeptContext) context.reset();
  if (!ZSTD_isError(result)) return result;
  if (ZSTD_getErrorCode(result) == ZSTD_error_dstSize_tooSmall) return 0;
  fail(Code::kMemoryLimit, std::string("zstd cannot compress it: ") + ZSTD_getErrorName(result));
}

}  // namespace lazarr::codecs
