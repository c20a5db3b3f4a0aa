// Zarr's own codec `packbits`, which keeps a range of each element's bits. Unlike numcodecs' filter
// of that name, it fills each byte from the least significant bit up.
#include <algorithm>
#include <type_traits>

#include "codecs/steps/elements.hpp"
#include "codecs/steps/step.hpp"

namespace lazarr::codecs {
namespace {

// The packed bits, without the byte that counts the padding.
Bytes packed_bits(Bytes input, const BitFields& fields, size_t element_bits) {
  const size_t bits = fields.count * fields.bits;
  const size_t size = (bits + 7) / 8;
  // zarrs leaves that byte out where it keeps every bit.
  const bool is_plain = fields.bits == element_bits && input.size() == size;
  if (fields.padding != BitFields::Padding::kNone && !is_plain) {
    check_data(!input.empty(), kTruncated);
    const bool is_first = fields.padding == BitFields::Padding::kFirstByte;
    const auto padding = std::to_integer<size_t>(is_first ? input.front() : input.back());
    check_data(padding == 8 * size - bits, "its packed bits are damaged");
    input = input.subspan(is_first, input.size() - 1);
  }
  check_data(input.size() >= size, kTruncated);
  check_data(input.size() == size, kTooLong);
  return input;
}

// At least `count` bits from bit `first` on, which all lie within `packed`.
uint64_t bits_at(Bytes packed, size_t first, size_t count) {
  const size_t byte = first / 8, shift = first % 8;
  uint64_t word = 0;
  if (byte + 8 <= packed.size()) {
    word = read_value<uint64_t>(&packed[byte]);
  } else {
    std::memcpy(&word, &packed[byte], packed.size() - byte);
  }
  word >>= shift;
  if (shift + count > 64) word |= std::to_integer<uint64_t>(packed[byte + 8]) << (64 - shift);
  return word;
}

}  // namespace

Step unpack_fields_step(std::string_view type, BitFields fields) {
  return with_integer_type(type, [fields]<class T>(T) -> Step {
    check_argument(fields.bits > 0 && fields.first_bit + fields.bits <= 8 * sizeof(T),
                   "the bits lie outside the element");
    return [fields](const StepCall& call) -> Bytes {
      check_data(fields.count <= call.output.size() / sizeof(T), kTooLong);
      const Bytes packed = packed_bits(call.input, fields, 8 * sizeof(T));
      // Shifting a signed word back down extends the field's sign.
      using Word = std::conditional_t<std::is_signed_v<T>, int64_t, uint64_t>;
      const size_t unused = 64 - fields.bits;
      for (size_t at = 0; at < fields.count; ++at) {
        const auto top =
            static_cast<Word>(bits_at(packed, at * fields.bits, fields.bits) << unused);
        write_value(&call.output[at * sizeof(T)],
                    static_cast<T>(top >> (unused - fields.first_bit)));
      }
      return call.output.first(fields.count * sizeof(T));
    };
  });
}

}  // namespace lazarr::codecs
