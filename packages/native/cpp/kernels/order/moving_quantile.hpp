#pragma once

#include <vector>

#include "kernels/order/order_window.hpp"
#include "kernels/order/quantile.hpp"

namespace lazarr::LAZARR_TARGET {

class MovingQuantile final : public OrderWindow<double> {
 public:
  explicit MovingQuantile(const Instruction& instruction);
  MovingQuantile(const Instruction& instruction, const Quantile& quantile);

 private:
  void slide_short(const Slide& slide) const override;
  size_t short_scratch() const override;
  void slide_long(const Line<double>& line, Cell* output, Cell* scratch) const override;
  size_t long_scratch(size_t line_rows) const override;

  Quantile quantile_;
  // For a short window: the quantile's position among each number of values.
  std::vector<double> positions_;
  // Whether each of those is whole or half way, as for a median.
  bool halves_ = false;
};

}  // namespace lazarr::LAZARR_TARGET
