#pragma once

#include "kernels/order/sorting/keys.hpp"

namespace lazarr::LAZARR_TARGET {

// The keys of a long line that lie near one of its quantiles, as judged from a sample. Finding them
// takes one pass that writes little, where selection copies the line and then splits it again and
// again. This is Floyd and Rivest's idea.
struct Bracket {
  // Copies those keys to `keys`, which has room for the whole line.
  Bracket(const Line<double>& line, double q, double* keys);

  // Whether the keys of the line's ranks from `first` to `last` are among them. It seldom fails.
  bool holds(size_t first, size_t last) const { return first >= below && last < below + size; }

  // How many of the line's keys there are, how many are less than these, and how many these are.
  size_t total = 0;
  size_t below = 0;
  size_t size = 0;
};

}  // namespace lazarr::LAZARR_TARGET
