#pragma once

#include "kernels/order/moving/band.hpp"

namespace lazarr::LAZARR_TARGET {

inline constexpr float kFence = std::numeric_limits<float>::infinity();

// Pairs the places of a rising and a falling sequence, one pair at a time, and keeps the greatest
// of the lesser values and the least of the greater. Those are neighbours in the merged order.
template <class V>
struct Crossing {
  V low;
  V high;

  LAZARR_INLINE void add(V rising, V falling) {
#if defined(__AVX512F__)
    // Until the two cross, the latest pair is the answer. Masks make that fewer operations.
    if constexpr (std::is_same_v<V, F64>) {
      const __mmask8 crossed = _mm512_cmp_pd_mask(falling, rising, _CMP_LE_OQ);
      low = _mm512_mask_max_pd(rising, crossed, low, falling);
      high = _mm512_mask_min_pd(falling, crossed, high, rising);
    } else {
      const __mmask16 crossed = _mm512_cmp_ps_mask(falling, rising, _CMP_LE_OQ);
      low = _mm512_mask_max_ps(rising, crossed, low, falling);
      high = _mm512_mask_min_ps(falling, crossed, high, rising);
    }
#else
    // In this order, zeros get the same signs as above.
    low = greater(low, lesser(rising, falling));
    high = lesser(high, greater(falling, rising));
#endif
  }
};

// Two neighbouring windows share all their values but one each. This is the band that both need of
// those shared values, to which an infinity of each sign is added so that every rank exists.
constexpr Band shared_by_two(const Band& band) {
  return {band.window + 1, band.lowest, band.ranks + 1};
}

// The parts of any window, in scratch, which grow by two values at a time. Infinities fence them
// in, so that no loop tests for an edge.
template <class V, size_t kRanks>
class Parts {
 public:
  Parts(const Band& band, Cell* scratch)
      : shared_(shared_by_two({band.window, band.lowest, kRanks})),
        suffixes_(reinterpret_cast<V**>(scratch)) {
    V* unused = reinterpret_cast<V*>(scratch + round_up(shared_.window + 1, kPadding));
    const auto fence = [&](float value) { unused = std::fill_n(unused, kShared, value - V{}); };
    for (size_t size = least_size(); size <= shared_.window; size += 2) {
      // The shortest suffix is kept whole.
      const size_t first = size == least_size() ? 0 : shared_.first(size);
      const size_t end = size == least_size() ? size : shared_.end(size);
      if (first == 0) fence(-kFence);
      suffixes_[size] = unused - first;
      unused += end - first;
      if (end == size) fence(kFence);
    }
    suffixes_[least_size()][0] = -kFence - V{};
    suffixes_[least_size()][least_size() - 1] = kFence - V{};
    fence(-kFence);
    prefix_ = unused;
  }

  size_t block_rows() const { return shared_.window / 2 * 2; }

  // Does the first `rows` windows that end in a block, or one more.
  LAZARR_INLINE void slide(const V* block, size_t rows, V* found, Lookahead& ahead) const {
    if (least_size() == 3) suffixes_[3][1] = *block;
    for (size_t size = least_size() + 2; size <= shared_.window; size += 2) {
      const V* const pair = block + 3 - size;
      V* const longer = suffixes_[size];
      insert_pair(suffixes_[size - 2], size, pair,
                  [=](size_t place, V value) { longer[place] = value; });
    }
    for (size_t row = 0; row < rows; row += 2) {
      // Two rows, which hold twice the lanes if those are packed as float32.
      ahead.advance<2 * sizeof(V) / sizeof(V{}[0])>();
      const std::array<V, kShared> band = extend_prefix(row, block + row - 1);
      const V oldest = *(block + row + 2 - shared_.window);
      const V newest = block[row + 1];
#pragma GCC unroll 8
      for (size_t rank = 0; rank < kRanks; ++rank) {
        found[row * kRanks + rank] = maximum(band[rank], minimum(band[rank + 1], oldest));
        found[(row + 1) * kRanks + rank] = maximum(band[rank], minimum(band[rank + 1], newest));
      }
    }
  }

 private:
  static constexpr size_t kShared = kRanks + 1;

  // The two infinities, and the block's first value if the rest then make pairs.
  size_t least_size() const { return 2 + shared_.window % 2; }

  // Calls keep(place, value) for the part of `size` values that `shorter` and a pair make.
  template <class Keep>
  LAZARR_INLINE void insert_pair(const V* shorter, size_t size, const V* pair, Keep keep) const {
    const V low = minimum(pair[0], pair[1]);
    const V high = maximum(pair[0], pair[1]);
    V second_below = *(shorter + shared_.first(size) - 2);
    V below = *(shorter + shared_.first(size) - 1);
    for (size_t place = shared_.first(size), end = shared_.end(size); place < end; ++place) {
      const V here = shorter[place];
      keep(place, maximum(maximum(second_below, minimum(below, high)), minimum(here, low)));
      second_below = std::exchange(below, here);
    }
  }

  // Returns the band of the longer prefix and the suffix that goes with it.
  LAZARR_INLINE std::array<V, kShared> extend_prefix(size_t size, const V* pair) const {
    const V* const suffix = suffixes_[shared_.window - size];
    // A crossing finds two ranks. If their number is odd, the first gives only its higher one.
    constexpr size_t kCrossings = (kShared + 1) / 2;
    const auto higher = [](size_t index) { return 2 * index + 1 - kShared % 2; };
    Crossing<V> crossings[kCrossings];
#pragma GCC unroll 4
    for (size_t index = 0; index < kCrossings; ++index) {
      const size_t rank = shared_.lowest + higher(index);
      crossings[index] = {-kFence - V{}, suffix[std::min(rank, shared_.window - size)]};
    }
    V* const prefix = prefix_;
    const V* partners = suffix + shared_.lowest - shared_.first(size) - 1;
    if (size > 0) {
      prefix[size - 2] = prefix[size - 1] = kFence - V{};
      insert_pair(prefix, size, pair, [&](size_t place, V value) LAZARR_LAMBDA_INLINE {
        prefix[place] = value;
#pragma GCC unroll 4
        for (size_t index = 0; index < kCrossings; ++index) {
          crossings[index].add(value, partners[higher(index)]);
        }
        --partners;
      });
    }
    std::array<V, kShared> band;
#pragma GCC unroll 4
    for (size_t index = 0; index < kCrossings; ++index) {
      const size_t rank = higher(index);
      // The suffix's next value has no partner left.
      if (rank > 0) band[rank - 1] = maximum(crossings[index].low, partners[rank]);
      band[rank] = crossings[index].high;
    }
    return band;
  }

  Band shared_;
  // For each size, where place 0 of that suffix would be.
  V** suffixes_;
  V* prefix_;
};

}  // namespace lazarr::LAZARR_TARGET
