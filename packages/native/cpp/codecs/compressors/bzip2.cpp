#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "codecs/compressors/compressors.hpp"
#include "codecs/compressors/match_writer.hpp"

namespace lazarr::codecs {
namespace {

constexpr const char* kDamaged = "its bzip2 data is damaged";
constexpr size_t kLongestCode = 20;

// Reads bits from the most significant down.
class BitReader {
 public:
  explicit BitReader(ByteReader& bytes) : bytes_(bytes) {}

  uint64_t take(size_t count) {
    for (; count_ < count; count_ += 8) bits_ = bits_ << 8 | bytes_.next();
    count_ -= count;
    return bits_ >> count_ & ((uint64_t{1} << count) - 1);
  }

 private:
  ByteReader& bytes_;
  uint64_t bits_ = 0;
  size_t count_ = 0;
};

class Huffman {
 public:
  Huffman(BitReader& bits, size_t symbols) {
    std::vector<size_t> lengths;
    for (size_t length = bits.take(5); lengths.size() < symbols;) {
      check_data(length >= 1 && length <= kLongestCode, kDamaged);
      if (bits.take(1) == 1) {
        length = bits.take(1) == 1 ? length - 1 : length + 1;
      } else {
        lengths.push_back(length);
        ++counts_[length];
      }
    }
    symbols_.resize(symbols);
    std::iota(symbols_.begin(), symbols_.end(), size_t{0});
    std::ranges::stable_sort(symbols_, {}, [&](size_t symbol) { return lengths[symbol]; });
  }

  size_t next(BitReader& bits) const {
    for (size_t length = 1, rank = 0, place = 0; length <= kLongestCode; ++length) {
      rank = rank << 1 | bits.take(1);
      if (rank < counts_[length]) return symbols_[place + rank];
      rank -= counts_[length];
      place += counts_[length];
    }
    fail(Code::kCorruptData, kDamaged);
  }

 private:
  std::array<size_t, kLongestCode + 1> counts_{};
  std::vector<size_t> symbols_;
};

uint8_t move_to_front(std::vector<uint8_t>& list, size_t index) {
  check_data(index < list.size(), kDamaged);
  std::rotate(list.data(), list.data() + index, list.data() + index + 1);
  return list.front();
}

std::vector<uint8_t> read_alphabet(BitReader& bits) {
  std::vector<uint8_t> alphabet;
  const uint64_t rows = bits.take(16);
  for (size_t value = 0; value < 256; ++value) {
    if ((rows << value / 16 & 0x8000) && bits.take(1)) alphabet.push_back(uint8_t(value));
  }
  check_data(!alphabet.empty(), kDamaged);
  return alphabet;
}

// The last column of the block's sorted rotations.
std::vector<uint32_t> read_column(BitReader& bits, size_t limit) {
  constexpr size_t kSymbolsPerSelector = 50;
  std::vector<uint8_t> alphabet = read_alphabet(bits);
  std::vector<uint8_t> recent{0, 1, 2, 3, 4, 5, 6};
  recent.resize(bits.take(3));
  std::vector<uint8_t> selectors(bits.take(15));
  for (uint8_t& selector : selectors) {
    size_t index = 0;
    while (bits.take(1) == 1) ++index;
    selector = move_to_front(recent, index);
  }
  std::vector<Huffman> codes;
  while (codes.size() < recent.size()) codes.emplace_back(bits, alphabet.size() + 2);

  std::vector<uint32_t> column;
  for (size_t count = 0, weight = 1; count < selectors.size() * kSymbolsPerSelector; ++count) {
    const size_t symbol = codes[selectors[count / kSymbolsPerSelector]].next(bits);
    if (symbol == alphabet.size() + 1) return column;
    // The symbols 0 and 1 are the digits 1 and 2 of a run's length, in base 2.
    const size_t run = symbol < 2 ? weight << symbol : 1;
    weight = symbol < 2 ? 2 * weight : 1;
    check_data(column.size() + run <= limit, kDamaged);
    column.insert(column.end(), run, move_to_front(alphabet, symbol < 2 ? 0 : symbol - 1));
  }
  fail(Code::kCorruptData, kDamaged);
}

// Undoes the Burrows-Wheeler transform, then the coding of runs of four or more.
void unsort(std::vector<uint32_t> column, size_t row, MatchWriter& writer) {
  check_data(row < column.size(), kDamaged);
  std::array<size_t, 256> starts{};
  for (const uint32_t value : column) ++starts[value];
  std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), size_t{0});
  for (uint32_t at = 0; at < column.size(); ++at) column[starts[column[at] & 255]++] |= at << 8;

  for (size_t done = 0, run = 0, previous = 0; done < column.size(); ++done) {
    row = column[row] >> 8;
    const size_t value = column[row] & 255;
    if (run == 4) {
      writer.repeat(1, value);
      run = 0;
    } else {
      writer.literal(static_cast<std::byte>(value));
      run = value == previous ? run + 1 : 1;
      previous = value;
    }
  }
}

uint32_t block_checksum(Bytes block) {
  uint32_t crc = UINT32_MAX;
  for (const std::byte value : block) {
    crc ^= static_cast<uint32_t>(value) << 24;
    for (int bit = 0; bit < 8; ++bit) crc = crc << 1 ^ (crc >> 31) * 0x04c11db7;
  }
  return ~crc;
}

}  // namespace

size_t decompress_bzip2(Bytes input, MutableBytes output) {
  constexpr uint64_t kBlockMark = 0x314159265359, kEndMark = 0x177245385090;
  ByteReader reader(input);
  MatchWriter writer(output);
  do {
    BitReader bits(reader);
    check_data(bits.take(24) == 0x425a68, "it is not bzip2 data");
    const size_t level = bits.take(8) - '0';
    check_data(level >= 1 && level <= 9, kDamaged);
    uint32_t combined = 0;
    for (uint64_t mark = bits.take(48); mark != kEndMark; mark = bits.take(48)) {
      const auto checksum = static_cast<uint32_t>(bits.take(32));
      check_data(mark == kBlockMark && bits.take(1) == 0, kDamaged);
      const size_t row = bits.take(24);
      const size_t start = writer.written();
      unsort(read_column(bits, level * 100'000), row, writer);
      check_data(block_checksum(output.first(writer.written()).subspan(start)) == checksum,
                 "its bzip2 checksum is wrong");
      combined = std::rotl(combined, 1) ^ checksum;
    }
    check_data(bits.take(32) == combined, "its bzip2 checksum is wrong");
  } while (!reader.done());
  return writer.written();
}

}  // namespace lazarr::codecs
