#pragma once

#include <optional>
#include <vector>

#include "kernels/drivers/window.hpp"
#include "kernels/order/moving/band.hpp"
#include "kernels/order/quantile.hpp"

namespace lazarr::LAZARR_TARGET {

// The quantile of a short window, across lanes.
//
// Every NaN stands in as an infinity. For quantile q, a share q of them are negative, spread
// evenly. However many a window holds, its quantile then stays within a narrow band of ranks.
class ShortQuantile {
 public:
  // Gives nullopt if the window is too long, or the band too wide.
  static std::optional<ShortQuantile> of(size_t window, const Quantile& quantile,
                                         double least_count);

  size_t scratch_cells(size_t rows) const;
  // With `as_float32`, which must hold every value, it orders two vectors of lanes as one.
  void slide(const Slide& slide, bool as_float32) const;

 private:
  // One vector of lanes, copied to scratch.
  struct Strip {
    F64* values;
    // For each row: 1 for a NaN, and a higher bit too if that stands in as a negative infinity.
    I64* tags;
    size_t rows;
  };

  ShortQuantile(size_t window, const Quantile& quantile, double least_count);

  bool read(const Slide& slide, size_t lane, F64* values) const;
  void replace_gaps(Strip strip) const;
  // Writes the results. found(i) is the ith vector that the band found.
  template <class Found>
  void give(Strip strip, bool is_whole, Found found, Tile output) const;
  template <size_t kRanks, class Found>
  void give_gappy(Strip strip, Found found, Tile output) const;

  size_t window_;
  // Of every `period_` NaNs, `negatives_` are negative.
  size_t period_;
  size_t negatives_;
  // The quantile's position among the values, for each number of NaNs. NaN for too many.
  std::vector<double> positions_;
  // Whether each of those is whole or half way, as for a median.
  bool halves_ = true;
  // The bands for lanes without NaN, and with.
  Band whole_;
  Band gappy_;
};

}  // namespace lazarr::LAZARR_TARGET
