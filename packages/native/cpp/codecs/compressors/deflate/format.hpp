#pragma once

// What the reader and the writer of DEFLATE (RFC 1951) both know of it.

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

namespace lazarr::codecs::deflate {

constexpr size_t kWindow = 1 << 15;
constexpr size_t kShortestMatch = 3;
constexpr size_t kLongestMatch = 258;
constexpr size_t kLongestCode = 15;

// One alphabet has the bytes, the end of a block, and then the lengths of matches.
constexpr size_t kEndOfBlock = 256;
constexpr size_t kLongestMatchSymbol = 285;
constexpr size_t kDistanceSymbols = 30;

enum BlockKind : size_t { kStored, kFixed, kDynamic };

// A dynamic block starts with the lengths of its codes, in a code of their own. That one's lengths
// come in this order.
constexpr std::array<uint8_t, 19> kLengthOrder{16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                               11, 4,  12, 3, 13, 2, 14, 1, 15};

// The code lengths of the literals and match lengths, then those of the distances.
struct CodeLengths {
  size_t literals;
  size_t distances;
  std::array<uint8_t, 320> lengths{};

  std::span<const uint8_t> of_literals() const { return std::span(lengths).first(literals); }
  std::span<const uint8_t> of_distances() const {
    return std::span(lengths).subspan(literals, distances);
  }
};

constexpr CodeLengths kFixedLengths = [] {
  CodeLengths codes{288, 32};
  for (size_t at = 0; at < 320; ++at) {
    codes.lengths[at] = at < 144 ? 8 : at < 256 ? 9 : at < 280 ? 7 : at < 288 ? 8 : 5;
  }
  return codes;
}();

// The values that a symbol stands for: `least`, plus so many further bits.
struct Interval {
  size_t least;
  size_t extra_bits;
};

// Lengths and distances are coded in groups of 2^kGroupBits symbols, each group twice as coarse.
template <size_t kGroupBits>
constexpr Interval interval_of(size_t symbol) {
  constexpr size_t kGroup = size_t{1} << kGroupBits;
  if (symbol < kGroup) return {symbol, 0};
  const size_t extra_bits = (symbol >> kGroupBits) - 1;
  return {(kGroup + symbol % kGroup) << extra_bits, extra_bits};
}

template <size_t kGroupBits>
constexpr size_t symbol_of(size_t value) {
  const auto width = static_cast<size_t>(std::bit_width(value | size_t{1} << kGroupBits));
  const size_t extra_bits = width - 1 - kGroupBits;
  return (extra_bits << kGroupBits) + (value >> extra_bits);
}

constexpr Interval lengths_of(size_t symbol) {
  if (symbol == kLongestMatchSymbol) return {kLongestMatch, 0};
  const auto [least, extra_bits] = interval_of<2>(symbol - kEndOfBlock - 1);
  return {least + kShortestMatch, extra_bits};
}

constexpr Interval distances_of(size_t symbol) {
  const auto [least, extra_bits] = interval_of<1>(symbol);
  return {least + 1, extra_bits};
}

constexpr size_t length_symbol(size_t length) {
  return length == kLongestMatch ? kLongestMatchSymbol
                                 : kEndOfBlock + 1 + symbol_of<2>(length - kShortestMatch);
}

constexpr size_t distance_symbol(size_t distance) { return symbol_of<1>(distance - 1); }

// A Huffman code is sent from its highest bit, and all else from the lowest.
constexpr size_t reversed(size_t code, size_t length) {
  code = (code & 0x5555) << 1 | (code >> 1 & 0x5555);
  code = (code & 0x3333) << 2 | (code >> 2 & 0x3333);
  code = (code & 0x0f0f) << 4 | (code >> 4 & 0x0f0f);
  return ((code & 0xff) << 8 | code >> 8) >> (16 - length);
}

}  // namespace lazarr::codecs::deflate
