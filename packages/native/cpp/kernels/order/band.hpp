#pragma once

#include <algorithm>
#include <array>

#include "kernels/order/keys.hpp"

namespace lazarr::LAZARR_TARGET {

// A few neighbouring ranks of a window.
struct Band {
  // The scratch of a BandWindow for this band, or any within it.
  size_t cells_for(size_t window) const {
    size_t vectors = ranks + window;
    for (size_t size = 0; size < window; ++size) {
      vectors += 2 * ranks + std::min({size, lowest + ranks, window - lowest, window - size + ranks});
    }
    return round_up(window, kPadding) + vectors * kPadding;
  }

  size_t lowest;
  size_t ranks;
};

// Finds the values at a band of ranks in a moving window, on each lane of a vector.
//
// As in van Herk's method, each window is a suffix of one block and a prefix of the next, so values
// are only ever inserted. Both parts are kept sorted, and their kth value is the least of the
// greater of each pair whose places add up to k - 1. A part keeps only the places that could still
// end up in the band: for a median that is a quarter of the window on average, and less otherwise.
template <size_t kRanks>
class BandWindow {
 public:
  // `scratch` holds Band::cells_for().
  BandWindow(size_t window, size_t lowest, Cell* scratch)
      : window_(window), lowest_(lowest), suffixes_(reinterpret_cast<F64**>(scratch)) {
    F64* unused = reinterpret_cast<F64*>(scratch + round_up(window, kPadding));
    const auto fence = [&](double infinity) { unused = std::fill_n(unused, kRanks, splat(infinity)); };
    for (size_t size = 0; size < window; ++size) {
      if (first(size) == 0) fence(-kInfinity);
      suffixes_[size] = unused - first(size);
      unused += end(size) - first(size);
      if (end(size) == size) fence(kInfinity);
    }
    fence(-kInfinity);
    prefix_ = unused;
  }

  // Calls give(row, band) for each of `rows` windows. `values` holds no NaN, and starts with the
  // window - 1 rows before the first.
  template <class Give>
  LAZARR_INLINE void slide(const F64* values, size_t rows, Give give) const {
    const BandWindow own = *this;
    for (size_t start = 0; start < rows; start += own.window_) {
      const F64* const block = values + start + own.window_ - 1;
      for (size_t size = 1; size < own.window_; ++size) own.extend_suffix(size, *(block - size));
      for (size_t at = 0, count = std::min(own.window_, rows - start); at < count; ++at) {
        give(start + at, own.extend_prefix(at + 1, block[at]));
      }
    }
  }

 private:
  // The places that a part of this size keeps. Infinities fence in a part that has lost none.
  size_t first(size_t size) const { return std::max(lowest_ + size, window_) - window_; }
  size_t end(size_t size) const { return std::min(size, lowest_ + kRanks); }

  LAZARR_INLINE void extend_suffix(size_t size, F64 value) const {
    const F64* const shorter = suffixes_[size - 1];
    F64* const longer = suffixes_[size];
    F64 below = *(shorter + first(size) - 1);
    for (size_t place = first(size), stop = end(size); place < stop; ++place) {
      const F64 above = shorter[place];
      longer[place] = maximum(below, minimum(above, value));
      below = above;
    }
  }

  LAZARR_INLINE std::array<F64, kRanks> extend_prefix(size_t size, F64 value) const {
    const F64* const suffix = suffixes_[window_ - size];
    std::array<F64, kRanks> band;
#pragma GCC unroll 8
    for (size_t rank = 0; rank < kRanks; ++rank) {
      band[rank] = suffix[std::min(lowest_ + rank, window_ - size)];
    }
    prefix_[size - 1] = splat(kInfinity);
    F64 below = *(prefix_ + first(size) - 1);
    for (size_t place = first(size), stop = end(size); place < stop; ++place) {
      const F64 above = prefix_[place];
      const F64 kept = prefix_[place] = maximum(below, minimum(above, value));
      below = above;
      const F64* const partners = suffix + lowest_ - place - 1;
#pragma GCC unroll 8
      for (size_t rank = 0; rank < kRanks; ++rank) {
        band[rank] = minimum(band[rank], maximum(partners[rank], kept));
      }
    }
    return band;
  }

  size_t window_;
  size_t lowest_;
  // For each size, where place 0 of that suffix would be.
  F64** suffixes_;
  F64* prefix_;
};

}  // namespace lazarr::LAZARR_TARGET
