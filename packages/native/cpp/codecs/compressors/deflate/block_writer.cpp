#include "codecs/compressors/deflate/block_writer.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

namespace lazarr::codecs::deflate {
namespace {

constexpr size_t kLiteralSymbols = kLongestMatchSymbol + 1;
constexpr size_t kLongestStored = 0xffff;
// A stored block's kind, its padding, and its length twice over.
constexpr size_t kStoredHeaderBits = 3 + 7 + 32;

struct Code {
  uint32_t bits;
  uint32_t count;
};

// Writes 8 bytes at a time, of which the next call may write some again. The caller checks the
// room.
class BitWriter {
 public:
  BitWriter(MutableBytes output, BlockWriter::Bits bits)
      : begin_(output.data()),
        at_(begin_ + bits.bytes),
        pending_(bits.pending),
        count_(bits.count) {}

  BlockWriter::Bits state() const { return {static_cast<size_t>(at_ - begin_), pending_, count_}; }

  // Up to 56 bits may be added between flushes.
  void add(uint64_t bits, size_t count) {
    pending_ |= bits << count_;
    count_ += count;
  }
  void add(Code code) { add(code.bits, code.count); }

  void flush() {
    write_value(at_, pending_);
    at_ += count_ / 8;
    pending_ >>= count_ & 56;
    count_ &= 7;
  }

  void put(uint64_t bits, size_t count) {
    add(bits, count);
    flush();
  }

  void pad() { put(0, (8 - count_) % 8); }
  // Only after pad().
  void put(Bytes bytes) { at_ += copy_bytes(bytes, at_); }

 private:
  std::byte* begin_;
  std::byte* at_;
  uint64_t pending_;
  size_t count_;
};

// The lengths of a Huffman code for symbols with these counts. Where that code is too deep, the
// counts are made more even until it is not. Two symbols always get a code, as readers expect.
void find_lengths(std::span<const uint32_t> counts, size_t longest, std::span<uint8_t> lengths) {
  std::array<uint16_t, kLiteralSymbols> symbols;
  size_t used = 0;
  for (size_t symbol = 0; symbol < counts.size(); ++symbol) {
    if (counts[symbol] > 0) symbols[used++] = static_cast<uint16_t>(symbol);
  }
  for (uint16_t symbol = 0; used < 2; ++symbol) {
    if (counts[symbol] == 0) symbols[used++] = symbol;
  }
  std::sort(symbols.begin(), symbols.begin() + used, [&](uint16_t a, uint16_t b) {
    return counts[a] != counts[b] ? counts[a] < counts[b] : a < b;
  });

  // The leaves come first, then the nodes that join two each. Both lists are in order of weight.
  std::array<uint32_t, 2 * kLiteralSymbols> weights;
  std::array<uint16_t, 2 * kLiteralSymbols> parents, depths;
  const size_t root = 2 * used - 2;
  for (uint32_t least_weight = 1;; least_weight *= 2) {
    for (size_t leaf = 0; leaf < used; ++leaf) {
      weights[leaf] = std::max(counts[symbols[leaf]], least_weight);
    }
    for (size_t node = used, leaf = 0, joint = used; node <= root; ++node) {
      weights[node] = 0;
      for (int side = 0; side < 2; ++side) {
        const bool is_leaf = leaf < used && (joint == node || weights[leaf] <= weights[joint]);
        const size_t child = is_leaf ? leaf++ : joint++;
        weights[node] += weights[child];
        parents[child] = static_cast<uint16_t>(node);
      }
    }
    depths[root] = 0;
    for (size_t node = root; node-- > 0;) depths[node] = depths[parents[node]] + 1;
    if (*std::max_element(depths.begin(), depths.begin() + used) <= longest) break;
  }
  std::ranges::fill(lengths, 0);
  for (size_t leaf = 0; leaf < used; ++leaf) {
    lengths[symbols[leaf]] = static_cast<uint8_t>(depths[leaf]);
  }
}

// The canonical code that has these lengths.
std::array<Code, 288> codes_for(std::span<const uint8_t> lengths) {
  std::array<size_t, kLongestCode + 1> counts{}, next{};
  for (const uint8_t length : lengths) counts[length] += length > 0;
  for (size_t length = 1; length <= kLongestCode; ++length) {
    next[length] = (next[length - 1] + counts[length - 1]) << 1;
  }
  std::array<Code, 288> codes{};
  for (size_t symbol = 0; symbol < lengths.size(); ++symbol) {
    if (const uint8_t length = lengths[symbol]; length > 0) {
      codes[symbol] = {static_cast<uint32_t>(reversed(next[length]++, length)), length};
    }
  }
  return codes;
}

constexpr auto kLengthSymbols = [] {
  std::array<uint16_t, kLongestMatch + 1> symbols{};
  for (size_t length = kShortestMatch; length <= kLongestMatch; ++length) {
    symbols[length] = static_cast<uint16_t>(length_symbol(length));
  }
  return symbols;
}();

constexpr auto kDistanceIntervals = [] {
  std::array<Interval, kDistanceSymbols> intervals{};
  for (size_t symbol = 0; symbol < kDistanceSymbols; ++symbol) {
    intervals[symbol] = distances_of(symbol);
  }
  return intervals;
}();

// How often each symbol occurs in a block.
struct Counts {
  std::array<uint32_t, kLiteralSymbols> literals{};
  std::array<uint32_t, kDistanceSymbols> distances{};

  Counts(Bytes bytes, std::span<const Sequence> sequences) {
    const std::byte* at = bytes.data();
    for (const auto [run, length, distance] : sequences) {
      for (const std::byte* const end = at + run; at < end; ++at) ++literals[size_t(*at)];
      ++literals[kLengthSymbols[length]];
      ++distances[distance_symbol(distance)];
      at += length;
    }
    for (; at < bytes.data() + bytes.size(); ++at) ++literals[size_t(*at)];
    literals[kEndOfBlock] = 1;
  }

  CodeLengths best_lengths() const {
    CodeLengths codes{kLiteralSymbols, kDistanceSymbols};
    const std::span all(codes.lengths);
    find_lengths(literals, kLongestCode, all.first(codes.literals));
    while (all[codes.literals - 1] == 0) --codes.literals;
    find_lengths(distances, kLongestCode, all.subspan(codes.literals, codes.distances));
    while (codes.of_distances().back() == 0) --codes.distances;
    return codes;
  }

  size_t bits_with(const CodeLengths& codes) const {
    size_t bits = 0;
    for (size_t symbol = 0; symbol < std::min(codes.literals, kLiteralSymbols); ++symbol) {
      const size_t extra_bits = symbol > kEndOfBlock ? lengths_of(symbol).extra_bits : 0;
      bits += literals[symbol] * (codes.of_literals()[symbol] + extra_bits);
    }
    for (size_t symbol = 0; symbol < std::min(codes.distances, kDistanceSymbols); ++symbol) {
      bits += distances[symbol] * (codes.of_distances()[symbol] + distances_of(symbol).extra_bits);
    }
    return bits;
  }
};

// What a dynamic block says of its codes, as fields of a few bits each.
std::vector<Code> header_for(const CodeLengths& codes) {
  struct Run {
    size_t symbol;
    Code extra;
  };
  std::vector<Run> runs;
  const auto lengths = std::span(codes.lengths).first(codes.literals + codes.distances);
  for (size_t at = 0; at < lengths.size();) {
    const uint8_t length = lengths[at];
    const bool may_repeat = length == 0 || (at > 0 && lengths[at - 1] == length);
    const size_t longest = std::min(lengths.size() - at, length == 0 ? size_t{138} : size_t{6});
    uint32_t count = 1;
    while (count < longest && lengths[at + count] == length) ++count;
    if (!may_repeat || count < 3) count = 1;
    runs.push_back(count == 1   ? Run{length, {}}
                   : length > 0 ? Run{16, {count - 3, 2}}
                   : count < 11 ? Run{17, {count - 3, 3}}
                                : Run{18, {count - 11, 7}});
    at += count;
  }

  std::array<uint32_t, kLengthOrder.size()> counts{};
  for (const Run& run : runs) ++counts[run.symbol];
  std::array<uint8_t, kLengthOrder.size()> own_lengths;
  find_lengths(counts, 7, own_lengths);
  size_t listed = kLengthOrder.size();
  while (listed > 4 && own_lengths[kLengthOrder[listed - 1]] == 0) --listed;

  std::vector<Code> fields{{static_cast<uint32_t>(codes.literals - 257), 5},
                           {static_cast<uint32_t>(codes.distances - 1), 5},
                           {static_cast<uint32_t>(listed - 4), 4}};
  for (const uint8_t symbol : std::span(kLengthOrder).first(listed)) {
    fields.push_back({own_lengths[symbol], 3});
  }
  const auto own_codes = codes_for(own_lengths);
  for (const auto [symbol, extra] : runs) fields.insert(fields.end(), {own_codes[symbol], extra});
  return fields;
}

// Takes and returns the writer by value, so that it stays in registers though bytes are stored.
BitWriter write_symbols(BitWriter bits, const CodeLengths& codes, Bytes bytes,
                        std::span<const Sequence> sequences) {
  const auto literals = codes_for(codes.of_literals());
  const auto distances = codes_for(codes.of_distances());
  std::array<Code, kLongestMatch + 1> lengths;
  for (size_t length = kShortestMatch; length <= kLongestMatch; ++length) {
    const Code code = literals[kLengthSymbols[length]];
    const auto [least, extra_bits] = lengths_of(kLengthSymbols[length]);
    lengths[length] = {static_cast<uint32_t>(code.bits | (length - least) << code.count),
                       static_cast<uint32_t>(code.count + extra_bits)};
  }
  const std::byte* at = bytes.data();
  const auto write_literals = [&](const std::byte* end) {
    for (; end - at >= 3; at += 3) {
      for (size_t index = 0; index < 3; ++index) bits.add(literals[size_t(at[index])]);
      bits.flush();
    }
    for (; at < end; ++at) bits.add(literals[size_t(*at)]);
    bits.flush();
  };
  for (const auto [run, length, distance] : sequences) {
    write_literals(at + run);
    const size_t symbol = distance_symbol(distance);
    bits.add(lengths[length]);
    bits.add(distances[symbol]);
    bits.put(distance - kDistanceIntervals[symbol].least, kDistanceIntervals[symbol].extra_bits);
    at += length;
  }
  write_literals(bytes.data() + bytes.size());
  bits.add(literals[kEndOfBlock]);
  bits.flush();
  return bits;
}

size_t stored_bits(Bytes bytes) {
  return 8 * bytes.size() + (bytes.size() / kLongestStored + 1) * kStoredHeaderBits;
}

}  // namespace

bool BlockWriter::has_room(size_t bits) const {
  return size() + bits / 8 + 1 + sizeof(uint64_t) <= output_.size();
}

bool BlockWriter::write(Bytes bytes, std::span<const Sequence> sequences, bool is_last) {
  const Counts counts(bytes, sequences);
  const CodeLengths own = counts.best_lengths();
  const std::vector<Code> header = header_for(own);
  size_t dynamic_bits = 3 + counts.bits_with(own);
  for (const Code field : header) dynamic_bits += field.count;
  const size_t fixed_bits = 3 + counts.bits_with(kFixedLengths);
  const size_t coded_bits = std::min(dynamic_bits, fixed_bits);
  if (stored_bits(bytes) <= coded_bits) return write_stored(bytes, is_last);
  if (!has_room(coded_bits)) return false;

  const bool is_dynamic = dynamic_bits < fixed_bits;
  BitWriter bits(output_, bits_);
  bits.put((is_dynamic ? kDynamic : kFixed) << 1 | is_last, 3);
  if (is_dynamic) {
    for (const Code field : header) bits.put(field.bits, field.count);
  }
  bits_ = write_symbols(bits, is_dynamic ? own : kFixedLengths, bytes, sequences).state();
  return true;
}

bool BlockWriter::write_stored(Bytes bytes, bool is_last) {
  if (!has_room(stored_bits(bytes))) return false;
  BitWriter bits(output_, bits_);
  do {
    const size_t length = std::min(bytes.size(), kLongestStored);
    bits.put(kStored << 1 | (is_last && length == bytes.size()), 3);
    bits.pad();
    bits.put((length ^ 0xffff) << 16 | length, 32);
    bits.put(bytes.first(length));
    bytes = bytes.subspan(length);
  } while (!bytes.empty());
  bits_ = bits.state();
  return true;
}

}  // namespace lazarr::codecs::deflate
