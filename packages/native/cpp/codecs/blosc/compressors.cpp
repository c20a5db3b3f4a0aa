// The two compressors that occur only inside blosc.
#include "codecs/compressors/compressors.hpp"
#include "codecs/compressors/match_writer.hpp"

namespace lazarr::codecs {

size_t decompress_blosclz(Bytes input, MutableBytes output) {
  constexpr size_t kFar = 8191;  // This distance announces two more bytes of it.
  ByteReader reader(input);
  MatchWriter writer(output);
  for (size_t control = reader.next() & 31;; control = reader.next()) {
    if (control < 32) {
      writer.literals(reader.take(control + 1));
    } else {
      size_t length = (control >> 5) + 2;
      for (size_t more = length == 9 ? 255 : 0; more == 255; length += more) more = reader.next();
      size_t distance = (control & 31) << 8 | reader.next();
      if (distance == kFar) distance += __builtin_bswap16(reader.next<uint16_t>());
      writer.repeat(distance + 1, length);
    }
    if (reader.done()) return writer.written();
  }
}

size_t decompress_snappy(Bytes input, MutableBytes output) {
  ByteReader reader(input);
  MatchWriter writer(output);
  while (reader.next() & 0x80) continue;  // The decoded size, which blosc knows already.
  while (!reader.done()) {
    const size_t tag = reader.next();
    size_t length = tag >> 2;
    switch (tag & 3) {
      case 0:
        if (length >= 60) {
          const Bytes digits = reader.take(length - 59);
          length = 0;
          std::memcpy(&length, digits.data(), digits.size());
        }
        writer.literals(reader.take(length + 1));
        break;
      case 1:
        writer.repeat((tag >> 5) << 8 | reader.next(), (length & 7) + 4);
        break;
      case 2:
        writer.repeat(reader.next<uint16_t>(), length + 1);
        break;
      default:
        writer.repeat(reader.next<uint32_t>(), length + 1);
    }
  }
  return writer.written();
}

}  // namespace lazarr::codecs
