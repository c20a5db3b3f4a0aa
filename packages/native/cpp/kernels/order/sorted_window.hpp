#pragma once

#include <span>

#include "kernels/order/network.hpp"
#include "kernels/order/quantile.hpp"

namespace lazarr::LAZARR_TARGET {

// A window on each lane of a vector, kept sorted.
//
// Every NaN stands in it as an infinity. Just enough of those are negative to hold the quantile at
// the rank that it has in a full window, so all lanes read their results from the same two rows.
// That needs the quantile's rank to grow by 0 or 1 with each value.
class SortedWindow {
 public:
  static size_t cells_for(size_t window) { return (window + 1) * kPadding; }

  // `positions` holds the quantile's for each number of values up to `window`, padded for
  // look_up; `halves` says that none is finer than a half. The window starts with a NaN and the
  // window - 1 rows of `history`.
  LAZARR_INLINE SortedWindow(size_t window, std::span<const double> positions, bool halves,
                             const Tile history, Cell* scratch)
      : window_(window),
        positions_(positions),
        full_rank_(static_cast<size_t>(positions[window])),
        halves_(halves),
        rows_(reinterpret_cast<F64*>(scratch)) {
    for (size_t row = 0; row + 1 < window; ++row) {
      counts_ = tally(is_present(load(history.row(row))), counts_);
    }
    locate();
    F64 negatives = static_cast<double>(full_rank_) - rank_;
    for (size_t row = 0; row < window; ++row) {
      const F64 values = row + 1 < window ? load(history.row(row)) : splat(kNaN);
      rows_[row] = select(is_present(values), values, infinities(negatives > 0));
      negatives -= select(is_present(values), F64{}, splat(1));
    }
    rows_[window] = splat(kInfinity);
    sort_across(rows_, window);
  }

  LAZARR_INLINE void move(F64 oldest, F64 newest) {
    if (any_nan(oldest, newest)) {
      const Mask leaves = is_present(oldest);
      const Mask enters = is_present(newest);
      const F64 rank = rank_;
      counts_ = tally(enters, counts_) + leaves;
      locate();
      oldest = select(leaves, oldest, infinities(rank_ > rank));
      newest = select(enters, newest, infinities(rank_ < rank));
    }
    replace(oldest, newest);
  }

  LAZARR_INLINE F64 count() const { return small_to_float(counts_); }

  LAZARR_INLINE F64 quantile() const {
    const F64 low = rows_[full_rank_];
    const F64 high = rows_[full_rank_ + 1];
    if (!halves_) return interpolate(low, high, weight_);
    return select(weight_ == 0, low, midpoint(low, high));
  }

 private:
  LAZARR_INLINE static F64 infinities(Mask negative) {
    return select(negative, splat(-kInfinity), splat(kInfinity));
  }

  LAZARR_INLINE static bool any_nan(F64 a, F64 b) {
    return (present_bits(a) & present_bits(b)) != kAllLanes;
  }

  LAZARR_INLINE void locate() {
    const F64 position = look_up(positions_, counts_);
    rank_ = rank_at(position);
    weight_ = position - rank_;
  }

  // Inserts one key and removes another, in a single pass.
  LAZARR_INLINE void replace(F64 removed, F64 inserted) {
    F64* const rows = rows_;
    F64 below = rows[0];
    F64 widened = minimum(below, inserted);
#pragma GCC unroll 4
    for (size_t row = 0; row < window_; ++row) {
      const F64 above = rows[row + 1];
      const F64 next = maximum(below, minimum(above, inserted));
      rows[row] = select(widened < removed, widened, next);
      below = above;
      widened = next;
    }
  }

  size_t window_;
  std::span<const double> positions_;
  size_t full_rank_;
  bool halves_;
  F64* rows_;
  I64 counts_{};
  F64 rank_;
  F64 weight_;
};

}  // namespace lazarr::LAZARR_TARGET
