#pragma once

#include <vector>

#include "kernels/drivers/results.hpp"
#include "kernels/drivers/summing_step.hpp"
#include "kernels/order/sorting/keys.hpp"

namespace lazarr::LAZARR_TARGET {

// A fold with a result for each bin between the rising edges in its table: how many values lie in
// the bin, or with a second input the sum of their weights. A bin includes its lower edge, and the
// last bin its upper edge too.
class Histogram final : public SummingStep {
 public:
  explicit Histogram(const Instruction& instruction)
      : edges_(instruction.table),
        weighted_(instruction.inputs.size() > 1),
        grouped_(instruction.setting("grouped", 0) != 0) {
    check_argument(edges_.size() >= 2, "a histogram needs two edges");
    bins_per_unit_ = static_cast<double>(bins()) / (edges_.back() - edges_.front());
    for (size_t edge = 0; edge < edges_.size(); ++edge) {
      const double place = (edges_[edge] - edges_.front()) * bins_per_unit_;
      is_even_ &= std::abs(place - static_cast<double>(edge)) < 0.4;
    }
  }

  Needs needs() const override { return {.planes = bins(), .grouped = grouped_}; }

  size_t scratch_cells(const Frame& frame, size_t) const override {
    return 2 * round_up(frame.width(), kPadding);
  }

  void run(Call& call) const override {
    const Frame frame = call.frame;
    const States states = call.states;
    const int32_t* const labels = grouped_ ? call.labels : nullptr;
    const size_t width = frame.width();
    Cell* const amounts = call.scratch;
    auto* const found = reinterpret_cast<size_t*>(amounts + round_up(width, kPadding));
    for (size_t down = 0; down < frame.height(); ++down) {
      // A value outside the edges adds 0 to some bin, so that the counting takes no branch.
      for (size_t at = 0; at < width; at += kWidth) {
        const F64 values = load(call.inputs[0].row(down) + at);
        const F64 weights = weighted_ ? load(call.inputs[1].row(down) + at) : splat(1);
        const Mask inside = (values >= edges_.front()) & (values <= edges_.back());
        store(amounts + at, select(inside, weights, F64{}));
        store(found + at, is_even_ ? estimate(values) : search(values));
      }
      if (frame.lines && labels != nullptr) {
        for (size_t row = 0; row < width; ++row) {
          if (labels[row] < 0) continue;
          states.of(static_cast<size_t>(labels[row]), down)[found[row] * states.pitch] +=
              amounts[row];
        }
      } else if (frame.lines) {
        Cell* const cells = states.of(0, down);
        for (size_t row = 0; row < width; ++row) cells[found[row] * states.pitch] += amounts[row];
      } else if (const int32_t group = labels == nullptr ? 0 : labels[down]; group >= 0) {
        Cell* const cells = states.of(static_cast<size_t>(group));
        for (size_t lane = 0; lane < width; ++lane) {
          cells[found[lane] * states.pitch + lane] += amounts[lane];
        }
      }
    }
  }

  void finish(Call& call) const override {
    const size_t pitch = call.states.pitch;
    finish_each(call, bins(), [=](const Cell* cells, size_t bin) { return cells[bin * pitch]; });
  }

 private:
  size_t bins() const { return edges_.size() - 1; }

  // Where the edges are nearly even, the nearest even edge is one of the two around the value.
  LAZARR_INLINE I64 estimate(F64 values) const {
    const F64 place = (values - edges_.front()) * bins_per_unit_;
    const F64 nearest = lesser(greater(place, F64{}), splat(static_cast<double>(bins() - 1)));
    const I64 edge = small_to_integer(nearest);
    return edge + ((values < look_up(edges_.data(), edge)) & (nearest > 0.5));
  }

  LAZARR_INLINE I64 search(F64 values) const {
    I64 bin{};
    for (size_t left = bins(); left > 1; left -= left / 2) {
      bin += (look_up(edges_.data() + left / 2, bin) <= values) & static_cast<int64_t>(left / 2);
    }
    return bin;
  }

  std::vector<double> edges_;
  bool weighted_;
  bool grouped_;
  double bins_per_unit_;
  bool is_even_ = true;
};

}  // namespace lazarr::LAZARR_TARGET
