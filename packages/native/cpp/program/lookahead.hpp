#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "program/tile.hpp"

namespace lazarr {

// Fetches a rectangle of an array into the cache, a line at a time.
class Prefetcher {
 public:
  // A prefetcher that has nothing to fetch.
  Prefetcher() = default;
  explicit Prefetcher(std::span<const Cell> cells)
      : next_(reinterpret_cast<uintptr_t>(cells.data())), end_(next_ + cells.size_bytes()) {}
  // For the part of `operand` that `frame` covers, or as much of that as is evenly strided.
  Prefetcher(const Operand& operand, size_t element_size, const Frame& frame);
  // For the first group's states of the frame's lanes.
  Prefetcher(const States& states, const Frame& frame);

  // About how many lines it had to fetch at first.
  size_t lines() const { return (rows_left_ + 1) * (row_bytes_ / kLineBytes + 1); }
  bool is_done() const { return next_ >= end_ && rows_left_ == 0; }

  [[gnu::always_inline]] void advance() {
    if (next_ >= end_) {
      if (rows_left_ == 0) return;
      --rows_left_;
      end_ += pitch_;
      next_ = (end_ - row_bytes_) & ~(kLineBytes - 1);
    }
    // Into the L2 cache only, since the L1 has no room for it beside the tiles being worked on.
    __builtin_prefetch(reinterpret_cast<const void*>(next_), 0, 2);
    next_ += kLineBytes;
  }

 private:
  static constexpr uintptr_t kLineBytes = 64;

  void start(uintptr_t first, size_t rows, size_t row_bytes, uintptr_t pitch);

  uintptr_t next_ = 0;
  uintptr_t end_ = 0;
  uintptr_t pitch_ = 0;
  uintptr_t row_bytes_ = 0;
  size_t rows_left_ = 0;
};

// Prefetches the next frame during the arithmetic on this one. Loads, arithmetic and stores take
// turns on a tile, so memory would otherwise idle, and the CPU cannot predict the addresses of
// tiles. A kernel copies its Lookahead, advances the copy by the cells that it computes, and writes
// it back.
struct Lookahead {
  // What the next frame will load. A fold, which comes last, may advance it alone.
  Prefetcher input;
  // Where this frame will be stored, or else the states that the next strip carries on from.
  Prefetcher other;
  // Both prefetchers fetch one cache line for every `period` cells. It is a multiple of kPadding.
  ptrdiff_t period = kPadding;
  ptrdiff_t countdown = kPadding;

  // Spreads the prefetches over the work on `cells` cells, since the CPU drops those that come
  // faster than memory answers them.
  void spread_over(size_t cells);

  template <size_t kCells>
  [[gnu::always_inline]] void advance() {
    if constexpr (kCells > kPadding) advance<kCells - kPadding>();
    countdown -= static_cast<ptrdiff_t>(std::min(kCells, kPadding));
    if (countdown > 0) return;
    countdown = period;
    input.advance();
    other.advance();
  }
};

}  // namespace lazarr
