#pragma once

#include <numeric>
#include <vector>

#include "kernels/drivers/abreast.hpp"
#include "kernels/drivers/window.hpp"

namespace lazarr::LAZARR_TARGET {

// The sum of the valid values times their weights, which the table has, oldest first. With kMean it
// is divided by the weights of those values. A value of weight 0 counts, but adds nothing.
template <bool kMean>
class WeightedWindow final : public Window {
 public:
  explicit WeightedWindow(const Instruction& instruction)
      : Window(instruction), min_count_(instruction.setting("minCount", 0)) {
    check_argument(instruction.table.size() == window(), "expected a weight for each row");
    for (size_t row = 0; row < window(); ++row) {
      if (const double weight = instruction.table[row]; weight != 0) {
        taps_.push_back({row, weight});
        total_weight_ += weight;
      }
    }
  }

 private:
  // So many results are summed at a time, which hides the latency of an addition.
  static constexpr size_t kRows = 8;

  struct Tap {
    size_t row;
    double weight;
  };
  using Sums = std::array<F64, kRows>;

  size_t strip_rows(size_t rows) const { return reach() + round_up(rows, kRows); }
  size_t slide_scratch(size_t rows, size_t) const override {
    return 2 * strip_rows(rows) * kPadding;
  }

  Sums weigh(const F64* rows) const {
    Sums sums;
    for_each_vector<kRows>([&](size_t index) LAZARR_LAMBDA_INLINE { sums[index] = F64{}; });
    for (const auto [row, weight] : taps_) {
      for_each_vector<kRows>(
          [&](size_t index) LAZARR_LAMBDA_INLINE { sums[index] += weight * rows[row + index]; });
    }
    return sums;
  }

  void slide(const Slide& slide) const override {
    const size_t history = reach();
    // One vector of lanes is copied out: its values with 0 for NaN, and 1 or 0 for their presence.
    F64* const values = reinterpret_cast<F64*>(slide.scratch);
    F64* const presence = values + strip_rows(slide.rows);
    for (size_t row = history + slide.rows; row < strip_rows(slide.rows); ++row) {
      values[row] = presence[row] = F64{};
    }
    Lookahead ahead = *slide.ahead;
    for (size_t lane = 0; lane < slide.lanes; lane += kWidth) {
      Mask has_gap{};
      for (size_t row = 0; row < history + slide.rows; ++row) {
        const Cell* const cells =
            row < history ? slide.history[0].row(row) : slide.current[0].row(row - history);
        const F64 value = load(cells + lane);
        has_gap |= is_nan(value);
        values[row] = select(is_present(value), value, F64{});
        presence[row] = select(is_present(value), splat(1), F64{});
      }
      const bool weighs_presence = kMean && any(has_gap);
      F64 count = std::accumulate(presence, presence + history, F64{});
      Sums weights;
      weights.fill(splat(total_weight_));
      for (size_t first = 0; first < slide.rows; first += kRows) {
        const Sums sums = weigh(values + first);
        if (weighs_presence) weights = weigh(presence + first);
        for (size_t row = first; row < std::min(first + kRows, slide.rows); ++row) {
          const F64 result = kMean ? sums[row - first] / weights[row - first] : sums[row - first];
          count += presence[row + history];
          store(slide.output.row(row) + lane, nan_unless(count >= min_count_, result));
          count -= presence[row];
          ahead.advance<kWidth>();
        }
      }
    }
    *slide.ahead = ahead;
  }

  double min_count_;
  std::vector<Tap> taps_;
  double total_weight_ = 0;
};

}  // namespace lazarr::LAZARR_TARGET
