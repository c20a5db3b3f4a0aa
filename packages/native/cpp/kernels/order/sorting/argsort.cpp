// Each row's number is packed under the leading bits of its value, so that a plain sort of single
// words does the work. Only rows whose leading bits agree need a second look.

#include "kernels/order/sorting/argsort.hpp"

#include <algorithm>
#include <tuple>

#include "kernels/order/sorting/sort.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

// With this bit on top, entries are ordinary positive doubles too, which sort faster than integers.
constexpr int kEntryBits = 61;

// Packs keys from `least` to `greatest`, dropping as few low bits as it can.
class Packing {
 public:
  Packing(int64_t least, int64_t greatest, int row_bits)
      : least_(static_cast<uint64_t>(least)), row_bits_(row_bits) {
    const auto key_bits =
        static_cast<int>(std::bit_width(static_cast<uint64_t>(greatest) - least_));
    dropped_ = std::max(key_bits + row_bits - kEntryBits, 0);
  }

  template <class Word>
  Word entry(Word key, Word row) const {
    return (key - least_) >> dropped_ << row_bits_ | row | uint64_t{1} << kEntryBits;
  }

  // Whether nothing is lost from keys that differ only in the bits of `varying`.
  bool is_exact(uint64_t varying) const { return std::countr_zero(varying) >= dropped_; }

 private:
  uint64_t least_;
  int row_bits_;
  int dropped_;
};

void sort_entries(uint64_t* entries, size_t count) {
  sort_keys(reinterpret_cast<double*>(entries), count);
}

// The first entry from `at` on that differs from its successor only in its row, or else the last.
size_t next_alike(const uint64_t* entries, size_t at, size_t count, uint64_t row_mask) {
  for (; at + kWidth < count; at += kWidth) {
    const U64 excess = ((load<U64>(entries + at) ^ load<U64>(entries + at + 1)) & ~row_mask) - 1;
    if (any(std::bit_cast<I64>(excess) >> 63)) break;
  }
  while (at + 1 < count && (entries[at] ^ entries[at + 1]) > row_mask) ++at;
  return at;
}

int64_t ordered(int64_t value) { return value; }

int64_t ordered(double value) {
  const auto bits = std::bit_cast<int64_t>(value);
  return bits < 0 ? kLowest<int64_t> - bits : bits;
}

// The least and greatest key of the samples that count, and the bits that are set in any.
template <class T>
std::tuple<int64_t, int64_t, uint64_t> survey(const Line<T>& line) {
  using V = Vector<T>;
  size_t first = 0;
  while (first < line.rows && !line.has(first)) ++first;
  if (first == line.rows) return {};

  const V stand_in = broadcast(line.at(first));
  V least = stand_in;
  V greatest = stand_in;
  I64 used{};
  line.for_each_vector([&](size_t, V samples, LaneBits present) {
    const V values = select_lanes(present, samples, stand_in);
    least = minimum(least, values);
    greatest = maximum(greatest, values);
    used |= std::bit_cast<I64>(values);
  });
  for (size_t lane = 1; lane < kWidth; ++lane) {
    least[0] = std::min<T>(least[0], least[lane]);
    greatest[0] = std::max<T>(greatest[0], greatest[lane]);
    used[0] |= used[lane];
  }
  return {ordered(least[0]), ordered(greatest[0]), int64_t{used[0]}};
}

}  // namespace

template <class T>
Order::Order(const Line<T>& line, Cell* scratch)
    : entries_(reinterpret_cast<uint64_t*>(scratch)),
      row_bits_(static_cast<int>(std::bit_width(line.rows))),
      row_mask_((uint64_t{1} << row_bits_) - 1) {
  const auto [least, greatest, used] = survey(line);
  const Packing packing(least, greatest, row_bits_);
  uint64_t* end = entries_;
  line.for_each_vector([&](size_t first, Vector<T> samples, LaneBits present) {
    const U64 rows = std::bit_cast<U64>(lane_indices()) + first;
    end = append(end, packing.entry(std::bit_cast<U64>(to_ordered(samples)), rows), present);
  });
  size_ = static_cast<size_t>(end - entries_);
  sort_entries(entries_, size_);
  settle(line, entries_, size_, packing.is_exact(used));
}

// Marks the ties among sorted entries, and orders those that only looked alike.
template <class T>
void Order::settle(const Line<T>& line, uint64_t* entries, size_t count, bool exact) {
  const uint64_t row_mask = row_mask_;
  const auto alike = [=](size_t a, size_t b) { return (entries[a] ^ entries[b]) <= row_mask; };
  size_t first = next_alike(entries, 0, count, row_mask);
  if (exact) {
    may_have_ties_ |= first + 1 < count;
    for (size_t at = count; at-- > first + 1;) entries[at] |= alike(at, at - 1) ? kTied : 0;
    return;
  }
  for (size_t end; first + 1 < count; first = next_alike(entries, end, count, row_mask)) {
    for (end = first + 2; end < count && alike(first, end);) ++end;
    sort_again(line, entries + first, end - first);
  }
}

template <class T>
void Order::sort_again(const Line<T>& line, uint64_t* entries, size_t count) {
  const auto key = [&](size_t at) { return ordered(line.at(entries[at] & row_mask_)); };
  int64_t least = key(0);
  int64_t greatest = least;
  for (size_t at = 1; at < count; ++at) {
    least = std::min(least, key(at));
    greatest = std::max(greatest, key(at));
  }
  if (least == greatest) return settle(line, entries, count, true);

  const Packing packing(least, greatest, row_bits_);
  for (size_t at = 0; at < count; ++at) {
    entries[at] = packing.entry(static_cast<uint64_t>(key(at)), entries[at] & row_mask_);
  }
  sort_entries(entries, count);
  settle(line, entries, count, packing.is_exact(1));
}

template Order::Order(const Line<double>&, Cell*);
template Order::Order(const Line<int64_t>&, Cell*);

}  // namespace lazarr::LAZARR_TARGET
