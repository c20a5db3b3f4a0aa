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
  using Keys = Vector<FastKey>;

  static size_t cells_for(size_t window) { return (window + 1) * kPadding; }

  // `positions` holds the quantile's for each number of values up to `window`, padded to a power
  // of two. The window starts with a NaN and the window - 1 rows of `history`.
  LAZARR_INLINE SortedWindow(size_t window, std::span<const double> positions, const Tile history,
                             Cell* scratch)
      : window_(window),
        positions_(positions),
        full_rank_(static_cast<size_t>(positions[window])),
        rows_(reinterpret_cast<Keys*>(scratch)) {
    for (size_t row = 0; row + 1 < window; ++row) {
      counts_ = tally(is_present(load(history.row(row))), counts_);
    }
    locate();
    F64 negatives = static_cast<double>(full_rank_) - rank_;
    for (size_t row = 0; row < window; ++row) {
      const F64 values = row + 1 < window ? load(history.row(row)) : splat(kNaN);
      rows_[row] = keys_of(select(is_present(values), values, infinities(negatives > 0)));
      negatives -= select(is_present(values), F64{}, splat(1));
    }
    rows_[window] = keys_of(splat(kInfinity));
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
    replace(keys_of(oldest), keys_of(newest));
  }

  LAZARR_INLINE F64 count() const { return small_to_float(counts_); }

  LAZARR_INLINE F64 quantile() const {
    const F64 low = values_of(rows_[full_rank_]);
    return weighted_ ? interpolate(low, values_of(rows_[full_rank_ + 1]), weight_) : low;
  }

 private:
  // Flipping the magnitude of negative floats orders their bits as integers, and undoes itself.
  template <class To, class From>
  LAZARR_INLINE static To recode(From from) {
    if constexpr (std::is_same_v<To, From>) return std::bit_cast<To>(from);
    const auto bits = std::bit_cast<I64>(from);
    return std::bit_cast<To>(bits ^ ((bits >> 63) & kHighest<int64_t>));
  }
  LAZARR_INLINE static Keys keys_of(F64 values) { return recode<Keys>(values); }
  LAZARR_INLINE static F64 values_of(Keys keys) { return recode<F64>(keys); }

  LAZARR_INLINE static F64 infinities(Mask negative) {
    return select(negative, splat(-kInfinity), splat(kInfinity));
  }

  LAZARR_INLINE static bool any_nan(F64 a, F64 b) {
    return (present_bits(a) & present_bits(b)) != kAllLanes;
  }

  // The mask keeps the index in range even if another thread rewrites the user's array.
  LAZARR_INLINE void locate() {
    const auto mask = static_cast<int64_t>(positions_.size() - 1);
    const F64 position = look_up(positions_.data(), counts_ & mask);
    rank_ = rank_at(position);
    weight_ = position - rank_;
    weighted_ = less_bits(F64{}, weight_) != 0;
  }

  // Inserts one key and removes another, in a single pass.
  LAZARR_INLINE void replace(Keys removed, Keys inserted) {
    Keys* const rows = rows_;
    Keys below = rows[0];
    Keys widened = minimum(below, inserted);
#pragma GCC unroll 4
    for (size_t row = 0; row < window_; ++row) {
      const Keys above = rows[row + 1];
      const Keys next = maximum(below, minimum(above, inserted));
      rows[row] = select(widened < removed, widened, next);
      below = above;
      widened = next;
    }
  }

  size_t window_;
  std::span<const double> positions_;
  size_t full_rank_;
  Keys* rows_;
  I64 counts_{};
  F64 rank_;
  F64 weight_;
  bool weighted_;
};

}  // namespace lazarr::LAZARR_TARGET
