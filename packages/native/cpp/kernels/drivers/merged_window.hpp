#pragma once

#include <algorithm>

#include "kernels/drivers/window.hpp"
#include "kernels/states/planes.hpp"

namespace lazarr::LAZARR_TARGET {

// A window of any mergeable state, by van Herk's method. The rows are cut into blocks of one
// window's length; each window is then a suffix of one block merged with a prefix of the next.
// That is two pushes and a merge per value at any length, and nothing is ever subtracted, so a
// spike or an infinity leaves no trace.
//
// With kGivesAge the state's result is a position, and the window's is how far back that lies.
template <class State, bool kGivesAge = false>
class MergedWindow final : public Window {
 public:
  explicit MergedWindow(const Instruction& instruction)
      : Window(instruction), settings_(instruction) {}

 private:
  size_t slide_scratch(size_t rows, size_t) const override {
    return std::min(rows, window()) * kPlanes<State> * kPadding;
  }

  void slide(const Slide& slide) const override {
    Lookahead ahead = *slide.ahead;
    for (size_t lane = 0; lane < slide.lanes; lane += kWidth) {
      for (size_t start = 0; start < slide.rows; start += window()) {
        const size_t rows = std::min(window(), slide.rows - start);
        const auto before = [&](size_t series) {
          return start == 0 ? slide.history[series].from(0, lane)
                            : slide.current[series].from(start - reach(), lane);
        };
        slide_block({before(0), before(1)},
                    {slide.current[0].from(start, lane), slide.current[1].from(start, lane)},
                    slide.output.from(start, lane), rows, slide.scratch, ahead);
      }
    }
    *slide.ahead = ahead;
  }

  // Positions fall as the rows go on, so that of equal values the newest wins.
  LAZARR_INLINE void slide_block(const std::array<Tile, kMaxSeries> before,
                                 const std::array<Tile, kMaxSeries> block, const Tile output,
                                 size_t rows, Cell* suffixes, Lookahead& ahead) const {
    const Settings settings = settings_;
    const auto suffix_from = [=](size_t row) { return suffixes + row * kPlanes<State> * kWidth; };

    State suffix;
    F64 position{};
    if (rows == window()) write_state<Across>(suffix_from(rows - 1), kWidth, suffix);
    for (size_t row = reach(); row-- > 0;) {
      position += 1;
      push(suffix, {load(before[0].row(row)), load(before[1].row(row)), position}, settings);
      if (row < rows) write_state<Across>(suffix_from(row), kWidth, suffix);
    }

    State prefix;
    position = F64{};
    for (size_t row = 0; row < rows; ++row, position -= 1) {
      push(prefix, {load(block[0].row(row)), load(block[1].row(row)), position}, settings);
      State whole = read_state<State, Across>(suffix_from(row), kWidth);
      LAZARR_TARGET::merge(whole, prefix, settings);
      const F64 result = whole.result(settings);
      store(output.row(row), kGivesAge ? result - position : result);
      ahead.advance();
    }
  }

  Settings settings_;
};

}  // namespace lazarr::LAZARR_TARGET
