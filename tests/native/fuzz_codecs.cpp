// For libFuzzer. An input is the number of a step, the size of its output in two bytes, and then
// the bytes to decode. scripts/fuzz.js makes the first inputs.
#include <algorithm>
#include <cstdlib>
#include <optional>
#include <vector>

#include "codecs/shard.hpp"
#include "codecs/steps/elements.hpp"

namespace lazarr::codecs {
namespace {

// Two by two chunks of blosc data, with an index that has no checksum to hide behind.
Step shard_step() {
  const auto decoder = [](std::vector<Chain::Link> links, Lengths shape, size_t item_size) {
    const ChunkLayout layout{shape, c_strides(shape), item_size, std::vector<std::byte>(item_size)};
    return std::make_shared<Decoder>(Chain(std::move(links), SIZE_MAX), layout);
  };
  return unshard_step({{40, 60},
                       decoder({{decompress_step("blosc"), 1200}}, {20, 30}, 2),
                       decoder({}, {2, 2, 2}, 8),
                       64,
                       true});
}

// The first seven are numbered as in scripts/fuzz.js.
std::vector<Step> all_steps() {
  std::vector<Step> steps;
  for (const char* name : {"blosc", "zlib", "gzip", "bz2", "lz4", "zstd"}) {
    steps.push_back(decompress_step(name));
  }
  steps.push_back(shard_step());
  for (const char* name : {"crc32", "crc32c", "adler32", "fletcher32"}) {
    steps.push_back(checksum_step(name, steps.size() % 2 == 0));
  }
  for (const size_t width : {2, 3, 4, 8, 255}) steps.push_back(unshuffle_step(width));
  for (const size_t width : {2, 4, 8}) steps.push_back(swap_bytes_step(width));
  for (const char* type : {"int8", "uint16", "int64", "uint64", "float32", "float64"}) {
    steps.push_back(undo_delta_step(type));
    steps.push_back(convert_step("float16", type, 1, 0));
    steps.push_back(convert_step("float64", type, 1, 0));
    steps.push_back(convert_step(type, "int32", 0.25, -3));
  }
  for (const char* type : {"int8", "uint16", "int64", "uint64", "float16", "float32", "float64"}) {
    // All bits set make a scale of -1, of the greatest integer, or of NaN.
    const std::vector ones(2 * DoubleLoader::of(type).width, std::byte{0xff});
    for (const bool encodes : {false, true})
      steps.push_back(scale_offset_step(type, ones, encodes));
    for (const char* from : {"int64", "uint64", "float16", "float64"}) {
      steps.push_back(cast_value_step({from, type, "nearest-even", "wrap", {}, {}}));
      steps.push_back(cast_value_step({from, type, "towards-positive", "clamp", {}, {}}));
    }
  }
  using Padding = BitFields::Padding;
  steps.push_back(unpack_fields_step("uint8", {21, 0, 1, Padding::kFirstByte}));
  steps.push_back(unpack_fields_step("int16", {7, 2, 11, Padding::kLastByte}));
  steps.push_back(unpack_fields_step("int64", {3, 1, 63, Padding::kNone}));
  steps.insert(steps.end(), {normalise_bools_step(), unpack_bits_step(), months_to_days_step(12)});
  return steps;
}

// Nothing if the bytes are refused.
std::optional<std::vector<std::byte>> decode(const Step& step, Bytes input, size_t size,
                                             std::byte junk) {
  std::vector<std::byte> output(size, junk);
  try {
    const Bytes decoded = step({input, output, {}, std::make_shared<BufferPool>()});
    return std::vector(decoded.begin(), decoded.end());
  } catch (const Error& error) {
    if (error.code_name() != std::string_view("CORRUPT_DATA")) std::abort();
    return std::nullopt;
  }
}

}  // namespace
}  // namespace lazarr::codecs

extern "C" int LLVMFuzzerTestOneInput(const std::byte* data, size_t size) {
  using namespace lazarr::codecs;
  static const std::vector<Step> steps = all_steps();
  if (size < 3) return 0;
  ByteReader reader({data, size});
  const Step& step = steps[reader.next() % steps.size()];
  const size_t capacity = reader.next<uint16_t>();
  // What was in the output before, some other chunk's values, must never show in the result.
  const auto first = decode(step, reader.rest(), capacity, std::byte{1});
  if (first && first != decode(step, reader.rest(), capacity, std::byte{2})) std::abort();
  return 0;
}
