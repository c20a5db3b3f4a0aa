#pragma once

#include "kernels/order/moving/order_window.hpp"
#include "kernels/order/moving/short_quantile.hpp"

namespace lazarr::LAZARR_TARGET {

// The quantile of a moving window. The setting "float32" promises that every value fits a float32.
class MovingQuantile final : public OrderWindow<double> {
 public:
  explicit MovingQuantile(const Instruction& instruction);
  MovingQuantile(const Instruction& instruction, const Quantile& quantile);

 private:
  void slide_short(const Slide& slide) const override { short_->slide(slide, as_float32_); }
  size_t short_segments() const override { return as_float32_ ? 2 * kPadding : kPadding; }
  size_t short_scratch(size_t rows) const override { return short_->scratch_cells(rows); }
  void slide_long(const Line<double>& line, Spans spans, Cell* output,
                  Cell* scratch) const override;
  template <bool kHasSpans>
  void slide_sorted(const Line<double>& line, Spans spans, Cell* output, Cell* scratch) const;
  size_t long_scratch(size_t line_rows) const override;

  Quantile quantile_;
  std::optional<ShortQuantile> short_;
  bool as_float32_;
};

}  // namespace lazarr::LAZARR_TARGET
