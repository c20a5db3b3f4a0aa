#pragma once

#include <algorithm>
#include <array>

#include "kernels/order/lines.hpp"

namespace lazarr::LAZARR_TARGET {

// A set of ranks that finds its kth member quickly when k and the members change a little at a
// time. It is a bitmap with a cursor. Each further level marks the words below that are not empty,
// so the cursor crosses any gap in O(log n).
class RankSet {
 public:
  static size_t cells_for(size_t ranks) { return round_up(ranks / 63 + 2 * kMostLevels, kPadding); }

  // An empty set, for ranks below `ranks`.
  RankSet(size_t ranks, Cell* scratch) {
    uint64_t* const first = reinterpret_cast<uint64_t*>(scratch);
    uint64_t* next = first;
    for (size_t words = ranks; depth_ == 0 || words > 1; next += words) {
      words = ceil_div(words, 64);
      levels_[depth_++] = next;
    }
    std::fill(first, next, 0);
  }

  // The part that changes at every step, apart so that it stays in registers.
  class Cursor {
   public:
    explicit Cursor(RankSet& set) : set_(set), words_(set.levels_[0]) {}

    LAZARR_INLINE void insert(size_t rank) {
      const uint64_t before = words_[rank / 64];
      words_[rank / 64] = before | bit(rank);
      below_ += rank / 64 < word_;
      if (before == 0) [[unlikely]] {
        set_.mark(rank / 64);
      }
    }

    LAZARR_INLINE void erase(size_t rank) {
      below_ -= rank / 64 < word_;
      if ((words_[rank / 64] ^= bit(rank)) == 0) [[unlikely]] {
        set_.unmark(rank / 64);
      }
    }

    // The kth member, from 0, and with `pair` the next one too. They must exist.
    LAZARR_INLINE std::array<size_t, 2> find(size_t k, bool pair) {
      while (k - below_ >= members_of(word_)) [[unlikely]] {
        if (k < below_) {
          word_ = set_.neighbour<false>(word_);
          below_ -= members_of(word_);
        } else {
          below_ += members_of(word_);
          word_ = set_.neighbour<true>(word_);
        }
      }
      const uint64_t from_kth = without_lowest(words_[word_], k - below_);
      const size_t kth = lowest(word_, from_kth);
      const uint64_t from_next = from_kth & (from_kth - pair);
      if (from_next != 0) [[likely]] {
        return {kth, lowest(word_, from_next)};
      }
      const size_t word = set_.neighbour<true>(word_);
      return {kth, lowest(word, words_[word])};
    }

   private:
    size_t members_of(size_t word) const {
      return static_cast<size_t>(std::popcount(words_[word]));
    }

    RankSet& set_;
    uint64_t* words_;
    size_t word_ = 0;
    // How many members lie in the words before that.
    size_t below_ = 0;
  };

 private:
  static constexpr size_t kMostLevels = 8;

  static uint64_t bit(size_t index) { return uint64_t{1} << index % 64; }
  static size_t lowest(size_t word, uint64_t bits) {
    return 64 * word + static_cast<size_t>(std::countr_zero(bits));
  }
  static size_t highest(size_t word, uint64_t bits) {
    return 64 * word + 63 - static_cast<size_t>(std::countl_zero(bits));
  }

  static uint64_t without_lowest(uint64_t bits, size_t count) {
#if defined(__BMI2__)
    return _pdep_u64(~uint64_t{0} << count, bits);
#else
    while (count-- > 0) bits &= bits - 1;
    return bits;
#endif
  }

  void mark(size_t word) {
    for (size_t level = 1; level < depth_; ++level, word /= 64)
      levels_[level][word / 64] |= bit(word);
  }

  void unmark(size_t word) {
    for (size_t level = 1; level < depth_; ++level, word /= 64) {
      if ((levels_[level][word / 64] &= ~bit(word)) != 0) return;
    }
  }

  // The nearest word with members above or below `word`. There must be one.
  template <bool kAbove>
  size_t neighbour(size_t word) const {
    const auto nearest = kAbove ? lowest : highest;
    size_t level = 1;
    uint64_t bits;
    for (;; ++level, word /= 64) {
      bits = levels_[level][word / 64] & (kAbove ? ~uint64_t{1} << word % 64 : bit(word) - 1);
      if (bits != 0) break;
    }
    word = nearest(word / 64, bits);
    while (--level > 0) word = nearest(word, levels_[level][word]);
    return word;
  }

  std::array<uint64_t*, kMostLevels> levels_{};
  size_t depth_ = 0;
};

}  // namespace lazarr::LAZARR_TARGET
