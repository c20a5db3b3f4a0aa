#pragma once

#include <algorithm>

#include "kernels/order/sorting/keys.hpp"
#include "program/lookahead.hpp"

namespace lazarr::LAZARR_TARGET {

// Finds the values at a few neighbouring ranks of a moving window, on each lane of a vector.
//
// As in van Herk's method, each window is a suffix of one block and a prefix of the next, so values
// are only ever inserted. Both parts are kept sorted, and their kth value is the least of the
// greater of each pair whose places add up to k - 1. A part keeps only the places that could still
// end up in the band: for a median that is a quarter of the window on average, and less otherwise.
struct Band {
  static constexpr size_t kMostRanks = 5;

  // Medians of windows up to this long have code of their own, for F64.
  static constexpr size_t kLongestFixed = 12;

  // The places that a part of this size keeps.
  constexpr size_t first(size_t size) const { return std::max(lowest + size, window) - window; }
  constexpr size_t end(size_t size) const { return std::min(size, lowest + ranks); }

  // Enough for any band within this one too.
  size_t scratch_cells() const;

  // Writes `ranks` vectors to `found` for each of `rows` windows. `values` holds no NaN, and starts
  // with the window - 1 rows before the first. Both have room for a window more.
  void slide(const F64* values, size_t rows, F64* found, Cell* scratch, Lookahead& ahead) const;
  void slide(const F32* values, size_t rows, F32* found, Cell* scratch, Lookahead& ahead) const;

  bool operator==(const Band&) const = default;

  size_t window;
  size_t lowest;
  size_t ranks;
};

// Calls visit.operator()<count>(), for a count from 1 to kMost.
template <size_t kMost, class Visit>
LAZARR_INLINE void with_constant(size_t count, Visit visit) {
  if constexpr (kMost > 1) {
    if (count < kMost) return with_constant<kMost - 1>(count, visit);
  }
  visit.template operator()<kMost>();
}

}  // namespace lazarr::LAZARR_TARGET
