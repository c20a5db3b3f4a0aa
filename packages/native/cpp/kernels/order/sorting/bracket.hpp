#pragma once

#include "kernels/order/sorting/keys.hpp"

namespace lazarr::LAZARR_TARGET {

// The keys of a long line that lie near one of its quantiles, as judged from a sample. Finding them
// takes one pass that writes little, where selection copies the line and then splits it again and
// again. This is Floyd and Rivest's idea.
struct Bracket {
  // Copies those keys to `keys`, which has room for the whole line.
  Bracket(const Line<double>& line, double q, double* keys);

  // Whether the kept keys include the line's ranks from `first` to `last`. They nearly always do.
  bool holds(size_t first, size_t last) const { return first >= below && last < below + size; }

  // The number of keys in the line, the number that are less than the kept ones, and the number
  // kept.
  size_t total = 0;
  size_t below = 0;
  size_t size = 0;
};

}  // namespace lazarr::LAZARR_TARGET
