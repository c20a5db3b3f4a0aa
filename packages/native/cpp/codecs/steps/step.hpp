#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "codecs/bytes.hpp"

namespace lazarr::codecs {

struct StepCall {
  Bytes input;
  MutableBytes output;
  ByteRange wanted;  // A step may leave the rest of its output unwritten.
  const Pool& pool;
};

// Undoes one codec. The result is the start of `output`, or else a part of `input`.
using Step = std::function<Bytes(const StepCall&)>;

// zstd, blosc, lz4, zlib, gzip or bz2.
Step decompress_step(std::string_view name);
// crc32, crc32c, adler32 or fletcher32. It needs no output.
Step checksum_step(const std::string& name, bool at_start);
Step unshuffle_step(size_t width);

Step swap_bytes_step(size_t width);
// Makes every byte but 0 a 1.
Step normalise_bools_step();
Step unpack_bits_step();
// A running sum.
Step undo_delta_step(std::string_view type);
// Casts `value / scale + offset`.
Step convert_step(std::string_view from, std::string_view to, double scale, double offset);
// Turns int64 counts of `months` months since 1970 into days. NaT stays as it is.
Step months_to_days_step(size_t months);

// `value / scale + offset`, or if it encodes, `(value - offset) * scale`. The two numbers are
// elements of `type`. An integer that would be inexact or out of range is CORRUPT_DATA.
Step scale_offset_step(std::string_view type, Bytes scale_and_offset, bool encodes);

struct CastSettings {
  std::string from;
  std::string to;
  // These two are spelt as in the codec's configuration.
  std::string rounding;
  std::string out_of_range;
  // Elements of `from`, and the elements of `to` that they become. The step copies them.
  Bytes keys;
  Bytes values;
};
Step cast_value_step(const CastSettings& settings);

// `count` elements, of each of which `bits` bits are stored, from `first_bit` up.
struct BitFields {
  // Where the byte is that counts the bits of padding.
  enum class Padding { kNone, kFirstByte, kLastByte };
  size_t count;
  size_t first_bit;
  size_t bits;
  Padding padding;
};
// `type` is an integer type. A signed one has its sign extended.
Step unpack_fields_step(std::string_view type, BitFields fields);

}  // namespace lazarr::codecs
