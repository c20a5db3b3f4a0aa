// DEFLATE (RFC 1951) in its zlib and gzip wrappers. Node's own zlib cannot write into the pool.
#include <algorithm>
#include <array>
#include <utility>

#include "codecs/checksums.hpp"
#include "codecs/compressors/compressors.hpp"
#include "codecs/compressors/deflate/format.hpp"
#include "codecs/compressors/match_writer.hpp"

namespace lazarr::codecs {
namespace {

using namespace deflate;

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

// All that a code stands for, in one word: its value is `least`, plus the further bits after it.
class Entry {
 public:
  enum Kind : uint32_t { kNumber = 0, kLiteral = 1 << 15, kEnd = 1 << 14, kInvalid = 1 << 13 };

  Entry() = default;
  constexpr Entry(Kind kind, Interval values = {})
      : word_(static_cast<uint32_t>(values.least << 16 | kind | values.extra_bits)) {}

  Entry with_code_length(size_t length) const {
    return std::bit_cast<Entry>(static_cast<uint32_t>(word_ + (length << 8 | length)));
  }

  bool is(uint32_t kinds) const { return (word_ & kinds) != 0; }
  size_t least() const { return word_ >> 16; }
  // The length in bits of the code and its further bits together.
  size_t bits() const { return word_ & 63; }

  [[gnu::always_inline]] size_t take_value(BitReader& reader) const {
    return least() + (reader.take(bits()) >> (word_ >> 8 & 15));
  }

 private:
  uint32_t word_;
};

template <size_t kSymbols>
constexpr auto entries_of(Entry (*meaning)(size_t)) {
  return [=]<size_t... kSymbol>(std::index_sequence<kSymbol...>) {
    return std::array{meaning(kSymbol)...};
  }(std::make_index_sequence<kSymbols>());
}

constexpr auto kPlainEntries =
    entries_of<19>([](size_t symbol) { return Entry(Entry::kNumber, {symbol, 0}); });
constexpr auto kLiteralEntries = entries_of<288>([](size_t symbol) {
  if (symbol < kEndOfBlock) return Entry(Entry::kLiteral, {symbol, 0});
  if (symbol == kEndOfBlock) return Entry(Entry::kEnd);
  return symbol > kLongestMatchSymbol ? Entry(Entry::kInvalid)
                                      : Entry(Entry::kNumber, lengths_of(symbol));
});
constexpr auto kDistanceEntries = entries_of<32>([](size_t symbol) {
  return symbol < kDistanceSymbols ? Entry(Entry::kNumber, distances_of(symbol))
                                   : Entry(Entry::kInvalid);
});

// A canonical Huffman code. Short codes are looked up; the rare long ones are read bit by bit.
template <size_t kTableBits>
class Huffman {
 public:
  Huffman(std::span<const uint8_t> lengths, std::span<const Entry> meanings) {
    for (const uint8_t length : lengths) ++counts_[length];
    counts_[0] = 0;
    std::array<size_t, kLongestCode + 1> code{}, place{};
    for (size_t length = 1; length <= kLongestCode; ++length) {
      code[length] = (code[length - 1] + counts_[length - 1]) << 1;
      place[length] = place[length - 1] + counts_[length - 1];
      check_data(code[length] + counts_[length] <= size_t{1} << length, kDamaged);
    }
    for (size_t symbol = 0; symbol < lengths.size(); ++symbol) {
      if (const size_t length = lengths[symbol]; length > 0) {
        by_code_[place[length]++] = meanings[symbol].with_code_length(length);
      }
    }
    // The table for codes of one length more is the last one twice over, with the new codes added.
    table_[0] = Entry(Entry::kInvalid);
    const Entry* next = by_code_.data();
    for (size_t length = 1; length <= kTableBits; ++length) {
      const size_t half = size_t{1} << (length - 1);
      std::copy_n(table_.begin(), half, table_.begin() + half);
      for (size_t index = 0; index < counts_[length]; ++index) {
        table_[reversed(code[length] + index, length)] = *next++;
      }
    }
  }

  // The entry of the next code if that is short, and otherwise an invalid one. It takes no bits.
  [[gnu::always_inline]] Entry peek_short(const BitReader& bits) const {
    return table_[bits.peek(kTableBits)];
  }

  // The entry of the next code, which is never invalid.
  [[gnu::always_inline]] Entry peek(const BitReader& bits) const {
    const Entry entry = peek_short(bits);
    if (!entry.is(Entry::kInvalid)) [[likely]] {
      return entry;
    }
    return search(bits.peek(kLongestCode));
  }

 private:
  [[gnu::noinline]] Entry search(size_t bits) const {
    for (size_t length = 1, rank = 0, place = 0; length <= kLongestCode; ++length, bits >>= 1) {
      rank = rank << 1 | (bits & 1);
      if (rank < counts_[length]) {
        check_data(!by_code_[place + rank].is(Entry::kInvalid), kDamaged);
        return by_code_[place + rank];
      }
      rank -= counts_[length];
      place += counts_[length];
    }
    fail(Code::kCorruptData, kDamaged);
  }

  std::array<Entry, size_t{1} << kTableBits> table_;
  std::array<uint16_t, kLongestCode + 1> counts_{};
  std::array<Entry, 288> by_code_;
};

CodeLengths read_lengths(BitReader& bits) {
  CodeLengths codes{bits.take(5) + 257, bits.take(5) + 1};
  std::array<uint8_t, 19> own_lengths{};
  for (const uint8_t symbol : std::span(kLengthOrder).first(bits.take(4) + 4)) {
    bits.refill();
    own_lengths[symbol] = static_cast<uint8_t>(bits.take(3));
  }
  const Huffman<7> own_code(own_lengths, kPlainEntries);
  for (size_t at = 0, total = codes.literals + codes.distances; at < total;) {
    bits.refill();
    const size_t symbol = own_code.peek(bits).take_value(bits);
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

void inflate_block(const CodeLengths& codes, BitReader& shared_bits, MatchWriter& shared_writer) {
  const Huffman<11> literals(codes.of_literals(), kLiteralEntries);
  const Huffman<9> distances(codes.of_distances(), kDistanceEntries);
  // Local copies stay in registers, though every store of a byte might alias the originals.
  BitReader bits = shared_bits;
  MatchWriter writer = shared_writer;
  const auto write_literal = [&](Entry entry) {
    bits.take(entry.bits());
    writer.literal(static_cast<std::byte>(entry.least()));
  };
  bits.refill();
  // Each turn starts with 56 bits, which a match does not exceed. The next entry is looked up
  // before the refill and the copy, so that those overlap the wait for it.
  for (Entry entry = literals.peek_short(bits);;) {
    if (entry.is(Entry::kLiteral)) {
#pragma GCC unroll 4
      for (int count = 0; count < 4; ++count) {
        write_literal(entry);
        entry = literals.peek_short(bits);
        if (!entry.is(Entry::kLiteral)) break;
      }
      bits.refill();
      if (entry.is(Entry::kLiteral)) continue;
    }
    if (entry.is(Entry::kEnd | Entry::kInvalid)) [[unlikely]] {
      entry = literals.peek(bits);
      if (entry.is(Entry::kEnd)) {
        bits.take(entry.bits());
        break;
      }
      if (entry.is(Entry::kLiteral)) {
        write_literal(entry);
        bits.refill();
        entry = literals.peek_short(bits);
        continue;
      }
    }
    const size_t length = entry.take_value(bits);
    const size_t distance = distances.peek(bits).take_value(bits);
    bits.refill();
    entry = literals.peek_short(bits);
    writer.repeat(distance, length);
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
    check_data(kind <= kDynamic, kDamaged);
    if (kind == kStored) {
      ByteReader stored(bits.rest());
      const auto length = stored.next<uint16_t>();
      check_data((length ^ stored.next<uint16_t>()) == 0xffff, kDamaged);
      writer.literals(stored.take(length));
      bits = BitReader(stored.rest());
    } else {
      inflate_block(kind == kFixed ? kFixedLengths : read_lengths(bits), bits, writer);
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
