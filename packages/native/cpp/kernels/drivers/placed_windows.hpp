#pragma once

// Windows whose second input is each row's place along the axis, and whose result is about their
// middle row. A place is NaN only outside the axis.

#include "kernels/drivers/window.hpp"
#include "kernels/order/quantile.hpp"
#include "kernels/states/state.hpp"

namespace lazarr::LAZARR_TARGET {

class PlacedWindow : public Window {
 protected:
  struct Point {
    F64 value;
    F64 place;
  };

  explicit PlacedWindow(const Instruction& instruction) : Window(instruction) {
    check_argument(series() == 2 && window() % 2 == 1, "expected values, places and a middle row");
  }

  // `row` counts from the first of the history.
  LAZARR_INLINE static Point point_at(const Slide& slide, size_t history, size_t row, size_t lane) {
    const auto& tiles = row < history ? slide.history : slide.current;
    const size_t own = row < history ? row : row - history;
    return {load(tiles[0].row(own) + lane), load(tiles[1].row(own) + lane)};
  }
};

// The slope of the parabola through three points, or at an end of the axis that of the line through
// two. With the setting "even" the middle value drops out, and so may be NaN.
class SlopeWindow final : public PlacedWindow {
 public:
  explicit SlopeWindow(const Instruction& instruction)
      : PlacedWindow(instruction), is_even_(instruction.setting("even", 0) != 0) {
    check_argument(window() == 3, "a slope takes a window of 3");
  }

 private:
  size_t slide_scratch(size_t, size_t) const override { return 0; }

  void slide(const Slide& given) const override {
    const Slide slide = given;
    Lookahead ahead = *slide.ahead;
    for (size_t row = 0; row < slide.rows; ++row) {
      for (size_t lane = 0; lane < slide.lanes; lane += kWidth) {
        const auto [before, own, after] =
            std::array{point_at(slide, 2, row, lane), point_at(slide, 2, row + 1, lane),
                       point_at(slide, 2, row + 2, lane)};
        const Mask has_before = is_present(before.place);
        const Mask has_after = is_present(after.place);
        F64 rise =
            select(has_after, after.value, own.value) - select(has_before, before.value, own.value);
        F64 run =
            select(has_after, after.place, own.place) - select(has_before, before.place, own.place);
        if (!is_even_) {
          const F64 back = own.place - before.place;
          const F64 on = after.place - own.place;
          const F64 weighted =
              (own.value - before.value) * on * on + (after.value - own.value) * back * back;
          rise = select(has_before & has_after, weighted, rise);
          run = select(has_before & has_after, run * back * on, run);
        }
        store(slide.output.row(row) + lane, rise / run);
        ahead.advance<kWidth>();
      }
    }
    *slide.ahead = ahead;
  }

  bool is_even_;
};

// The middle value or, if that is NaN, the straight line between the valid values on either side.
// The places rise. A gap whose ends lie further apart than the setting "longest" stays, and the
// window must be long enough to hold any other.
class BridgeWindow final : public PlacedWindow {
 public:
  explicit BridgeWindow(const Instruction& instruction)
      : PlacedWindow(instruction), longest_(instruction.setting("longest", 0)) {}

 private:
  size_t slide_scratch(size_t rows, size_t) const override { return 2 * rows * kPadding; }

  void slide(const Slide& given) const override {
    const Slide slide = given;
    const size_t history = reach();
    const size_t half = history / 2;
    auto* const following = reinterpret_cast<Point*>(slide.scratch);
    Lookahead ahead = *slide.ahead;
    for (size_t lane = 0; lane < slide.lanes; lane += kWidth) {
      Point nearest;
      const auto take = [&](size_t row) LAZARR_LAMBDA_INLINE {
        const Point own = point_at(slide, history, row, lane);
        const Mask valid = is_present(own.value);
        nearest = {select(valid, own.value, nearest.value),
                   select(valid, own.place, nearest.place)};
        return own.place;
      };
      nearest = {splat(kNaN), splat(kNaN)};
      for (size_t row = history + slide.rows; row-- > half;) {
        take(row);
        if (row - half < slide.rows) following[row - half] = nearest;
      }
      nearest = {splat(kNaN), splat(kNaN)};
      for (size_t row = 0; row < half; ++row) take(row);
      for (size_t row = 0; row < slide.rows; ++row) {
        const F64 place = take(row + half);
        const F64 length = following[row].place - nearest.place;
        const F64 between =
            interpolate(nearest.value, following[row].value, (place - nearest.place) / length);
        store(slide.output.row(row) + lane, nan_unless(length <= longest_, between));
        ahead.advance<kWidth>();
      }
    }
    *slide.ahead = ahead;
  }

  double longest_;
};

}  // namespace lazarr::LAZARR_TARGET
