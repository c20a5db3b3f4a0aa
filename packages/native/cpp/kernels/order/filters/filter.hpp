#pragma once

#include "kernels/order/moving/moving_quantile.hpp"

namespace lazarr::LAZARR_TARGET {

// One stage of a cascade of quantile filters.
struct FilterSettings {
  explicit FilterSettings(const Instruction& instruction);

  // How far back the sample lies that a high-pass filter subtracts from, after `seen` earlier ones.
  size_t delay(size_t seen) const { return std::min(seen, window - 1) / 2; }

  size_t window;
  Quantile quantile;
  bool high_pass;
  // The earlier stages pass on only the last of every `stride` rows, and this one only the last of
  // every `rate` of those.
  size_t stride;
  size_t rate;
};

// The step for a stage, which gives NaN at the rows that it does not pass on. Its state is the
// number of rows so far, then the last window - 1 samples that it took in.
class Filter final : public Step {
 public:
  explicit Filter(const Instruction& instruction);

  const FilterSettings& settings() const { return settings_; }

  Needs needs() const override;
  size_t scratch_cells(const Frame& frame, size_t groups) const override;
  void reset(const States& states, size_t lanes) const override;
  void run(Call& call) const override;

 private:
  void subtract_from_delayed(const Call& inner, const Tile delayed) const;
  void copy_delayed(const Call& inner, size_t seen, const Tile delayed) const;

  FilterSettings settings_;
  MovingQuantile window_;
};

}  // namespace lazarr::LAZARR_TARGET
