// Writes DEFLATE in its zlib and gzip wrappers. Node's zlib is several times slower, and no npm
// package has the sources of a faster library.
#include <algorithm>
#include <utility>

#include "codecs/checksums.hpp"
#include "codecs/compressors/compressors.hpp"
#include "codecs/compressors/deflate/block_writer.hpp"

namespace lazarr::codecs {
namespace {

using namespace deflate;

// How hard a level looks for matches.
struct Effort {
  size_t candidates;  // How many earlier places it tries for each.
  size_t enough;      // A match of this length ends the search.
  size_t lazy_below;  // After a shorter match, it also tries the next byte.
};

constexpr std::array<Effort, 9> kEfforts{{{1, 32, 0},
                                          {2, 32, 0},
                                          {3, 32, 0},
                                          {4, 32, 0},
                                          {6, 32, 0},
                                          {16, 64, 32},
                                          {64, 128, 128},
                                          {256, 258, 258},
                                          {1024, 258, 258}}};

// A block ends once it has this many bytes, so that its codes follow changes in the data.
constexpr size_t kBlockBytes = 64 << 10;
// Only matches of at least this many bytes are looked for.
constexpr size_t kHashedBytes = 4;

constexpr size_t kMostHashBits = 15;

struct Match {
  size_t length;
  size_t distance;  // 0 if there is none.
};

// Chains the places that start with the same four bytes, newest first. Places are kept modulo 2^16,
// so a stale one may pass for a recent one. That costs only time, since its bytes are compared.
class MatchFinder {
 public:
  static size_t hash_bits_for(size_t size) {
    return std::clamp<size_t>(static_cast<size_t>(std::bit_width(size)), 8, kMostHashBits);
  }
  static size_t entries_for(size_t size) {
    return (size_t{1} << hash_bits_for(size)) + std::min(size, kWindow);
  }

  MatchFinder(Bytes input, Effort effort, uint16_t* entries)
      : input_(input),
        effort_(effort),
        shift_(32 - hash_bits_for(input.size())),
        newest_(entries),
        previous_(entries + (size_t{1} << hash_bits_for(input.size()))) {
    std::fill_n(entries, entries_for(input.size()), 0);
  }

  // Notes the place `at`, which has four bytes, and returns the last one that had their hash.
  [[gnu::always_inline]] uint16_t insert(size_t at) {
    uint16_t& newest = newest_[read_value<uint32_t>(&input_[at]) * 0x9e3779b1u >> shift_];
    return previous_[at % kWindow] = std::exchange(newest, static_cast<uint16_t>(at));
  }

  // Inserts `at`, and finds a match there that is longer than `to_beat`, which is at least 3.
  [[gnu::always_inline]] Match find(size_t at, size_t to_beat) {
    const std::byte* const here = &input_[at];
    const size_t longest = std::min(input_.size() - at, kLongestMatch);
    const size_t enough = std::min(effort_.enough, longest);
    const size_t reach = std::min(at, kWindow - 1);
    Match best{to_beat, 0};
    uint16_t candidate = insert(at);
    for (size_t left = effort_.candidates, nearer = 0; left > 0 && best.length < enough; --left) {
      const size_t distance = static_cast<uint16_t>(at - candidate);
      if (distance <= nearer || distance > reach) break;
      // A longer match has the same four bytes where it would end.
      const std::byte* const last = here + best.length + 1 - kHashedBytes;
      if (read_value<uint32_t>(last) == read_value<uint32_t>(last - distance)) {
        const size_t length = common_length(here, here - distance, longest);
        if (length > best.length) best = {length, distance};
      }
      nearer = distance;
      candidate = previous_[candidate % kWindow];
    }
    return best;
  }

 private:
  static size_t common_length(const std::byte* a, const std::byte* b, size_t most) {
    size_t length = 0;
    for (; length + 8 <= most; length += 8) {
      const uint64_t differing =
          read_value<uint64_t>(a + length) ^ read_value<uint64_t>(b + length);
      if (differing != 0) return length + static_cast<size_t>(std::countr_zero(differing)) / 8;
    }
    while (length < most && a[length] == b[length]) ++length;
    return length;
  }

  Bytes input_;
  Effort effort_;
  size_t shift_;
  uint16_t* newest_;    // By hash.
  uint16_t* previous_;  // By place.
};

// Room for the sequences of one block.
size_t sequence_bytes(size_t size) {
  return (std::min(size, kBlockBytes) / kHashedBytes + 1) * sizeof(Sequence);
}

// Returns how many bytes it wrote, or 0 if they would not fit.
size_t compress(Bytes input, MutableBytes output, int level, const Pool& pool) {
  check_argument(level >= 0 && level <= 9, "DEFLATE's levels run from 0 to 9");
  BlockWriter writer(output);
  if (level == 0 || input.size() < kHashedBytes) {
    return writer.write_stored(input, true) ? writer.size() : 0;
  }
  const Effort effort = kEfforts[static_cast<size_t>(level - 1)];
  const Buffer tables(pool, deflate_table_bytes(input.size()));
  auto* const sequences = reinterpret_cast<Sequence*>(tables.bytes().data());
  MatchFinder finder(input, effort,
                     reinterpret_cast<uint16_t*>(&tables.bytes()[sequence_bytes(input.size())]));

  const size_t hashed_end = input.size() - kHashedBytes + 1;
  for (size_t start = 0; start < input.size();) {
    const size_t stop = std::min(start + kBlockBytes, hashed_end);
    size_t count = 0, at = start, covered = start;
    while (at < stop) {
      Match match = finder.find(at, kHashedBytes - 1);
      if (match.distance == 0) {
        // The longer nothing has matched, the more places it passes over.
        at += 1 + (at - covered) / (32 * effort.candidates);
        continue;
      }
      size_t inserted = at + 1;
      while (match.length < effort.lazy_below && inserted < stop) {
        const Match later = finder.find(inserted++, match.length);
        if (later.distance == 0) break;
        match = later;
        ++at;
      }
      sequences[count++] = {static_cast<uint32_t>(at - covered),
                            static_cast<uint16_t>(match.length),
                            static_cast<uint16_t>(match.distance)};
      covered = at += match.length;
      for (const size_t end = std::min(at, hashed_end); inserted < end; ++inserted) {
        finder.insert(inserted);
      }
    }
    const size_t end = stop == hashed_end ? input.size() : std::max(covered, stop);
    const Bytes block = input.subspan(start, end - start);
    if (!writer.write(block, {sequences, count}, end == input.size())) return 0;
    start = end;
  }
  return writer.size();
}

template <class Header, class Trailer>
size_t wrapped(const Header& header, const Trailer& trailer, Bytes input, MutableBytes output,
               int level, const Pool& pool) {
  constexpr size_t kWrapper = sizeof header + sizeof trailer;
  if (output.size() < kWrapper) return 0;
  const size_t size =
      compress(input, output.subspan(sizeof header, output.size() - kWrapper), level, pool);
  if (size == 0) return 0;
  write_value(output.data(), header);
  write_value(&output[sizeof header + size], trailer);
  return size + kWrapper;
}

}  // namespace

size_t deflate_table_bytes(size_t size) {
  return sequence_bytes(size) + MatchFinder::entries_for(size) * sizeof(uint16_t);
}

size_t compress_zlib(Bytes input, MutableBytes output, int level, const Pool& pool) {
  constexpr std::array<uint8_t, 2> kHeader{0x78, 0x9c};
  return wrapped(kHeader, __builtin_bswap32(adler32(input)), input, output, level, pool);
}

size_t compress_gzip(Bytes input, MutableBytes output, int level, const Pool& pool) {
  // The header names no file, no time and no operating system.
  constexpr std::array<uint8_t, 10> kHeader{0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff};
  const std::array<uint32_t, 2> trailer{crc32(input), static_cast<uint32_t>(input.size())};
  return wrapped(kHeader, trailer, input, output, level, pool);
}

}  // namespace lazarr::codecs
