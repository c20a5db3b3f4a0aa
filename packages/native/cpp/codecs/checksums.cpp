#include "codecs/checksums.hpp"

#include <algorithm>
#include <array>

#include "simd/target.hpp"

namespace lazarr::codecs {
namespace {

constexpr size_t kSlices = 16;

// Table k gives the effect of a byte that k more bytes follow.
template <uint32_t kPolynomial>
constexpr auto kCrcTables = [] {
  std::array<std::array<uint32_t, 256>, kSlices> tables{};
  for (uint32_t value = 0; value < 256; ++value) {
    uint32_t crc = value;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit) crc = crc >> 1 ^ (crc & 1) * kPolynomial;
      table[value] = crc;
    }
  }
  return tables;
}();

template <uint32_t kPolynomial>
uint32_t update_crc(uint32_t crc, Bytes bytes) {
  const auto& tables = kCrcTables<kPolynomial>;
  for (; bytes.size() >= kSlices; bytes = bytes.subspan(kSlices)) {
    const uint32_t head = crc ^ read_value<uint32_t>(bytes.data());
    crc = 0;
    for (size_t at = kSlices; at-- > 0;) {
      crc ^= tables[kSlices - 1 - at][at < 4 ? head >> 8 * at & 255 : uint32_t(bytes[at])];
    }
  }
  for (const std::byte value : bytes) crc = crc >> 8 ^ tables[0][(crc ^ uint32_t(value)) & 255];
  return crc;
}

#if defined(__x86_64__)
// Takes the whole 8-byte words off `bytes`.
[[gnu::target("sse4.2,crc32")]] uint32_t update_crc32c_by_words(uint64_t crc, Bytes& bytes) {
  for (; bytes.size() >= 8; bytes = bytes.subspan(8)) {
    crc = __builtin_ia32_crc32di(crc, read_value<uint64_t>(bytes.data()));
  }
  return static_cast<uint32_t>(crc);
}
#endif

}  // namespace

uint32_t crc32(Bytes bytes) { return ~update_crc<0xedb88320>(UINT32_MAX, bytes); }

uint32_t crc32c(Bytes bytes) {
  uint32_t crc = UINT32_MAX;
#if defined(__x86_64__)
  if (active_target() != Target::kBaseline) crc = update_crc32c_by_words(crc, bytes);
#endif
  return ~update_crc<0x82f63b78>(crc, bytes);
}

uint32_t adler32(Bytes bytes) {
  constexpr uint64_t kModulus = 65521;
  // The bytes are summed in columns, which the compiler makes vectors of. After so many rows a
  // column's sum of sums could overflow.
  constexpr size_t kColumns = 16;
  constexpr size_t kMostRows = 4096;
  uint64_t low = 1, high = 0;
  while (bytes.size() >= kColumns) {
    const size_t rows = std::min(bytes.size() / kColumns, kMostRows);
    std::array<uint32_t, kColumns> sums{}, sums_of_sums{};
    for (size_t row = 0; row < rows; ++row) {
      const auto values = read_value<std::array<uint8_t, kColumns>>(&bytes[row * kColumns]);
#pragma GCC unroll 1
      for (size_t column = 0; column < kColumns; ++column) {
        sums_of_sums[column] += sums[column] += values[column];
      }
    }
    high += rows * kColumns * low;
    for (size_t column = 0; column < kColumns; ++column) {
      high += kColumns * uint64_t{sums_of_sums[column]} - column * uint64_t{sums[column]};
      low += sums[column];
    }
    low %= kModulus;
    high %= kModulus;
    bytes = bytes.subspan(rows * kColumns);
  }
  for (const std::byte value : bytes) high += low += static_cast<uint64_t>(value);
  return static_cast<uint32_t>((high % kModulus) << 16 | low % kModulus);
}

uint32_t fletcher32(Bytes bytes) {
  // Modulo 65535, but only a sum of nothing but zeros is 0.
  const auto reduce = [](uint64_t sum) { return sum == 0 ? 0 : (sum - 1) % 65535 + 1; };
  uint64_t low = 0, high = 0;
  while (!bytes.empty()) {
    const Bytes run = bytes.first(std::min<size_t>(bytes.size(), 1 << 16));
    for (size_t at = 0; at < run.size(); at += 2) {
      high += low += uint64_t(run[at]) << 8 | (at + 1 < run.size() ? uint64_t(run[at + 1]) : 0);
    }
    low = reduce(low);
    high = reduce(high);
    bytes = bytes.subspan(run.size());
  }
  return static_cast<uint32_t>(high << 16 | low);
}

}  // namespace lazarr::codecs
