// DEFLATE (RFC 1951) in its zlib and gzip wrappers. Node's own zlib cannot write into the pool.
#include <algorithm>
#include <array>

#include "codecs/checksums.hpp"
#include "codecs/compressors/compressors.hpp"
#include "codecs/compressors/match_writer.hpp"

namespace lazarr::codecs {
namespace {

constexpr const char* kDamaged = "its DEFLATE data is damaged";

class BitReader {
 public:
  explicit BitReader(Bytes bytes) : bytes_(bytes) {}

  // Makes at least 56 bits available. Past the end they are zeros, which rest() then refuses.
  void refill() {
    uint64_t word = 0;
    if (at_ + 8 <= bytes_.size()) [[likely]] {
      word = read_value<uint64_t>(&bytes_[at_]);
    } else {
      check_data(at_ <= bytes_.size() + 8, kTruncated);
      for (size_t at = bytes_.size(); at > at_; --at) word = word << 8 | uint64_t(bytes_[at - 1]);
    }
    bits_ |= word << count_;
    at_ += (63 - count_) >> 3;
    count_ |= 56;
  }

  size_t peek(size_t count) const { return bits_ & ((uint64_t{1} << count) - 1); }

  size_t take(size_t count) {
    const size_t value = peek(count);
    bits_ >>= count;
    count_ -= count;
    return value;
  }

  // From the next whole byte on.
  Bytes rest() const {
    check_data(at_ - count_ / 8 <= bytes_.size(), kTruncated);
    return bytes_.subspan(at_ - count_ / 8);
  }

 private:
  Bytes bytes_;
  size_t at_ = 0;
  uint64_t bits_ = 0;
  size_t count_ = 0;
};

// A canonical Huffman code. Short codes are looked up; the rare long ones are read bit by bit.
template <size_t kTableBits>
class Huffman {
 public:
  explicit Huffman(std::span<const uint8_t> lengths) {
    for (const uint8_t length : lengths) ++counts_[length];
    counts_[0] = 0;
    std::array<size_t, 16> code{}, place{};
    for (size_t length = 1; length < 16; ++length) {
      code[length] = (code[length - 1] + counts_[length - 1]) << 1;
      place[length] = place[length - 1] + counts_[length - 1];
      check_data(code[length] + counts_[length] <= size_t{1} << length, kDamaged);
    }
    for (size_t symbol = 0; symbol < lengths.size(); ++symbol) {
      const size_t length = lengths[symbol];
      if (length == 0) continue;
      symbols_[place[length]++] = static_cast<uint16_t>(symbol);
      if (length > kTableBits) continue;
      size_t slot = 0;
      for (size_t bit = 0; bit < length; ++bit) slot = slot << 1 | (code[length] >> bit & 1);
      ++code[length];
      for (; slot < table_.size(); slot += size_t{1} << length) {
        table_[slot] = static_cast<uint16_t>(symbol << 4 | length);
      }
    }
  }

  [[gnu::always_inline]] size_t next(BitReader& bits) const {
    size_t entry = table_[bits.peek(kTableBits)];
    if (entry == 0) [[unlikely]] {
      entry = search(bits.peek(15));
    }
    bits.take(entry & 15);
    return entry >> 4;
  }

 private:
  [[gnu::noinline]] size_t search(size_t bits) const {
    for (size_t length = 1, rank = 0, place = 0; length < 16; ++length, bits >>= 1) {
      rank = rank << 1 | (bits & 1);
      if (rank < counts_[length]) return size_t{symbols_[place + rank]} << 4 | length;
      rank -= counts_[length];
      place += counts_[length];
    }
    fail(Code::kCorruptData, kDamaged);
  }

  std::array<uint16_t, size_t{1} << kTableBits> table_{};
  std::array<uint16_t, 16> counts_{};
  std::array<uint16_t, 288> symbols_;
};

// The code lengths of the literals and match lengths, then those of the distances.
struct CodeLengths {
  size_t literals;
  size_t distances;
  std::array<uint8_t, 320> lengths{};
};

CodeLengths fixed_lengths() {
  CodeLengths codes{288, 32};
  for (size_t at = 0; at < 320; ++at) {
    codes.lengths[at] = at < 144 ? 8 : at < 256 ? 9 : at < 280 ? 7 : at < 288 ? 8 : 5;
  }
  return codes;
}

CodeLengths read_lengths(BitReader& bits) {
  constexpr std::array<uint8_t, 19> kOrder{16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                           11, 4,  12, 3, 13, 2, 14, 1, 15};
  CodeLengths codes{bits.take(5) + 257, bits.take(5) + 1};
  std::array<uint8_t, 19> own_lengths{};
  for (const uint8_t symbol : std::span(kOrder).first(bits.take(4) + 4)) {
    bits.refill();
    own_lengths[symbol] = static_cast<uint8_t>(bits.take(3));
  }
  const Huffman<7> own_code(own_lengths);
  for (size_t at = 0, total = codes.literals + codes.distances; at < total;) {
    bits.refill();
    const size_t symbol = own_code.next(bits);
    const size_t run = symbol < 16    ? 1
                       : symbol == 16 ? 3 + bits.take(2)
                       : symbol == 17 ? 3 + bits.take(3)
                                      : 11 + bits.take(7);
    check_data(at + run <= total && (symbol != 16 || at > 0), kDamaged);
    const size_t length = symbol < 16 ? symbol : symbol == 16 ? codes.lengths[at - 1] : 0;
    std::fill_n(&codes.lengths[at], run, static_cast<uint8_t>(length));
    at += run;
  }
  return codes;
}

// Lengths and distances are coded in groups of 2^kGroupBits symbols, each group twice as coarse.
template <size_t kGroupBits>
[[gnu::always_inline]] inline size_t read_magnitude(size_t symbol, BitReader& bits) {
  constexpr size_t kGroup = size_t{1} << kGroupBits;
  if (symbol < kGroup) return symbol;
  const size_t extra = (symbol >> kGroupBits) - 1;
  return ((kGroup + symbol % kGroup) << extra) + bits.take(extra);
}

void inflate_block(const CodeLengths& codes, BitReader& shared_bits, MatchWriter& shared_writer) {
  constexpr size_t kEnd = 256;
  const Huffman<11> literals(std::span(codes.lengths).first(codes.literals));
  const Huffman<9> distances(std::span(codes.lengths).subspan(codes.literals, codes.distances));
  // Local copies stay in registers, though every store of a byte might alias the originals.
  BitReader bits = shared_bits;
  MatchWriter writer = shared_writer;
  for (;;) {
    bits.refill();
    size_t symbol = literals.next(bits);
    if (symbol < kEnd) {
      writer.literal(static_cast<std::byte>(symbol));
      symbol = literals.next(bits);
      if (symbol < kEnd) {
        writer.literal(static_cast<std::byte>(symbol));
        continue;
      }
      bits.refill();
    }
    if (symbol == kEnd) break;
    const size_t length = symbol >= 285 ? 258 : 3 + read_magnitude<2>(symbol - 257, bits);
    const size_t distance = distances.next(bits);
    check_data(symbol <= 285 && distance < 30, kDamaged);
    writer.repeat(1 + read_magnitude<1>(distance, bits), length);
  }
  shared_bits = bits;
  shared_writer = writer;
}

// Leaves `reader` at the first byte after the stream.
Bytes inflate(ByteReader& reader, MutableBytes output) {
  BitReader bits(reader.rest());
  MatchWriter writer(output);
  for (bool last = false; !last;) {
    bits.refill();
    last = bits.take(1) == 1;
    const size_t kind = bits.take(2);
    check_data(kind != 3, kDamaged);
    if (kind == 0) {
      ByteReader stored(bits.rest());
      const auto length = stored.next<uint16_t>();
      check_data((length ^ stored.next<uint16_t>()) == 0xffff, kDamaged);
      writer.literals(stored.take(length));
      bits = BitReader(stored.rest());
    } else {
      inflate_block(kind == 1 ? fixed_lengths() : read_lengths(bits), bits, writer);
    }
  }
  reader = ByteReader(bits.rest());
  return output.first(writer.written());
}

void skip_gzip_header(ByteReader& reader) {
  enum Flag { kHeaderCrc = 2, kExtra = 4, kName = 8, kComment = 16 };
  check_data(reader.next<uint16_t>() == 0x8b1f && reader.next() == 8, "it is not gzip data");
  const uint8_t flags = reader.next();
  reader.take(6);
  if (flags & kExtra) reader.take(reader.next<uint16_t>());
  for (const Flag text : {kName, kComment}) {
    while (flags & text && reader.next() != 0) continue;
  }
  if (flags & kHeaderCrc) reader.take(2);
}

}  // namespace

size_t decompress_zlib(Bytes input, MutableBytes output) {
  ByteReader reader(input);
  const uint16_t header = __builtin_bswap16(reader.next<uint16_t>());
  check_data((header & 0x0f20) == 0x0800 && header % 31 == 0, "it is not zlib data");
  const Bytes decoded = inflate(reader, output);
  check_data(__builtin_bswap32(reader.next<uint32_t>()) == adler32(decoded),
             "its zlib checksum is wrong");
  return decoded.size();
}

size_t decompress_gzip(Bytes input, MutableBytes output) {
  ByteReader reader(input);
  size_t written = 0;
  do {
    skip_gzip_header(reader);
    const Bytes member = inflate(reader, output.subspan(written));
    check_data(reader.next<uint32_t>() == crc32(member) && reader.next<uint32_t>() == member.size(),
               "its gzip checksum is wrong");
    written += member.size();
  } while (!std::ranges::all_of(reader.rest(), [](std::byte pad) { return pad == std::byte{0}; }));
  return written;
}

}  // namespace lazarr::codecs
