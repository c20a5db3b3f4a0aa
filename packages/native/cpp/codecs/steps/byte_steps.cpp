// The steps that know nothing of elements' types.
#include "codecs/blosc/blosc.hpp"
#include "codecs/checksums.hpp"
#include "codecs/compressors/compressors.hpp"
#include "codecs/compressors/zstd.hpp"
#include "codecs/shuffles.hpp"
#include "codecs/steps/step.hpp"

namespace lazarr::codecs {
namespace {

Decompressor* decompressor_named(std::string_view name) {
  if (name == "zlib") return decompress_zlib;
  if (name == "gzip") return decompress_gzip;
  check_argument(name == "bz2", "unknown compressor");
  return decompress_bzip2;
}

Checksum* checksum_named(std::string_view name) {
  if (name == "crc32") return crc32;
  if (name == "crc32c") return crc32c;
  if (name == "adler32") return adler32;
  check_argument(name == "fletcher32", "unknown checksum");
  return fletcher32;
}

}  // namespace

Step decompress_step(std::string_view name) {
  if (name == "blosc") {
    return [](const StepCall& call) -> Bytes {
      return call.output.first(decompress_blosc(call.input, call.output, call.wanted, call.pool));
    };
  }
  if (name == "zstd" || name == "lz4") {
    const auto until = name == "zstd" ? decompress_zstd_until : decompress_lz4_sized_until;
    return [until](const StepCall& call) -> Bytes {
      return call.output.first(until(call.input, call.output, call.wanted.end));
    };
  }
  // These end in a checksum of all that they hold, so they are decoded whole.
  return [decompress = decompressor_named(name)](const StepCall& call) -> Bytes {
    return call.output.first(decompress(call.input, call.output));
  };
}

Step checksum_step(const std::string& name, bool at_start) {
  return [checksum = checksum_named(name), name, at_start](const StepCall& call) {
    check_data(call.input.size() >= 4, kTruncated);
    const Bytes data = call.input.subspan(at_start ? 4 : 0, call.input.size() - 4);
    if (read_value<uint32_t>(&call.input[at_start ? 0 : data.size()]) != checksum(data)) {
      fail(Code::kCorruptData, "its " + name + " checksum is wrong");
    }
    return data;
  };
}

Step unshuffle_step(size_t width) {
  check_argument(width >= 1 && width <= kMaxShuffleWidth, "a shuffle's width is out of range");
  return [width](const StepCall& call) -> Bytes {
    check_data(call.input.size() <= call.output.size(), kTooLong);
    unshuffle_bytes(call.input, width, call.output.data());
    return call.output.first(call.input.size());
  };
}

}  // namespace lazarr::codecs
