#pragma once

#include <algorithm>

#include "kernels/order/lines.hpp"

namespace lazarr::LAZARR_TARGET {

// The rows of a frame, gathered group by group.
class Grouping {
 public:
  static size_t cells_for(size_t groups) { return 2 * Scratch::cells_for<size_t>(groups + 1); }

  Grouping(const int32_t* labels, size_t rows, size_t groups, Scratch& scratch)
      : labels_(labels),
        rows_(rows),
        groups_(groups),
        starts_(scratch.take<size_t>(groups + 1)),
        ends_(scratch.take<size_t>(groups + 1)) {
    std::fill_n(starts_, groups + 1, 0);
    if (labels == nullptr) {
      std::fill_n(starts_ + 1, groups, rows);
      return;
    }
    for (size_t row = 0; row < rows; ++row) ++starts_[labels[row] + 1];
    starts_[0] = 0;
    for (size_t group = 0; group < groups; ++group) starts_[group + 1] += starts_[group];
  }

  // Where a group's rows start among those of all groups.
  size_t start(size_t group) const { return starts_[group]; }
  size_t size(size_t group) const { return starts_[group + 1] - starts_[group]; }
  // How many of a group's rows the last gather() kept.
  size_t kept(size_t group) const { return ends_[group] - starts_[group]; }

  // Calls move(row, place) for each row that has a group. The place is taken if it returns true.
  template <class Move>
  LAZARR_INLINE void gather(Move move) const {
    std::copy_n(starts_, groups_, ends_);
    if (labels_ == nullptr) {
      size_t end = 0;
      for (size_t row = 0, rows = rows_; row < rows; ++row) end += move(row, end);
      ends_[0] = end;
      return;
    }
    for (size_t row = 0, rows = rows_; row < rows; ++row) {
      if (const int32_t group = labels_[row]; group >= 0) ends_[group] += move(row, ends_[group]);
    }
  }

 private:
  const int32_t* labels_;
  size_t rows_;
  size_t groups_;
  size_t* starts_;
  size_t* ends_;
};

}  // namespace lazarr::LAZARR_TARGET
