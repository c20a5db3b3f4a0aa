#pragma once

// Linear interpolation along a curve that each lane has for itself. It takes two programs, which
// are given the same state: the first writes the curves there, and the second reads them.

#include "kernels/order/quantile.hpp"
#include "kernels/states/planes.hpp"

namespace lazarr::LAZARR_TARGET {

// The base of both steps, which lays out the state's planes. A curve has up to "points" points, of
// which `count` have a valid abscissa. The abscissae are multiplied by `sign`, so that they rise,
// and NaN follows the last.
class CurveStep : public Step {
 public:
  explicit CurveStep(const Instruction& instruction)
      : points_(to_size(instruction.setting("points", 0))) {
    check_argument(points_ >= 1 && points_ <= INT32_MAX, "a curve has from 1 to 2^31 - 1 points");
  }

  void reset(const States& states, size_t lanes) const final {
    std::fill_n(states.data, std::min(round_up(lanes, kPadding), states.pitch), 0.0);
  }

 protected:
  struct Curves {
    Cell* count;
    Cell* sign;
    Tile xs;
    Tile ys;
  };

  size_t planes() const { return 2 + 2 * points_; }

  Curves curves_at(const States& states, size_t lane) const {
    const Tile all{states.data + lane, states.pitch};
    return {all.row(0), all.row(1), all.from(2, 0), all.from(2 + points_, 0)};
  }

  size_t points_;
};

// Its inputs are the abscissae and the ordinates, with a row for each point. It throws its text if
// the abscissae of a lane neither rise nor fall.
class KeepCurves final : public CurveStep {
 public:
  explicit KeepCurves(const Instruction& instruction)
      : CurveStep(instruction), message_(instruction.text) {}

  Needs needs() const override { return {.planes = planes(), .whole_lanes = true}; }

  void run(Call& call) const override {
    const Frame& frame = call.frame;
    check_argument(frame.rows == points_, "expected a row for each point");
    for (size_t first = 0; first < frame.lanes; first += kWidth) {
      if (!frame.lines && keep_whole(call, first)) continue;
      for (size_t lane = first; lane < std::min(first + kWidth, frame.lanes); ++lane) {
        keep_lane(call, lane);
      }
    }
  }

 private:
  // Does a vector of lanes, and returns whether all had their abscissae valid and in order.
  bool keep_whole(const Call& call, size_t lane) const {
    const Curves curves = curves_at(call.states, lane);
    const auto x_at = [&](size_t row) { return load(call.inputs[0].row(row) + lane); };
    const F64 sign = select(x_at(points_ - 1) < x_at(0), splat(-1), splat(1));
    F64 previous = splat(-kInfinity);
    Mask in_order = ~Mask{};
    for (size_t row = 0; row < points_; ++row) {
      const F64 x = x_at(row) * sign;
      in_order &= x >= std::exchange(previous, x);
      store(curves.xs.row(row), x);
      store(curves.ys.row(row), load(call.inputs[1].row(row) + lane));
    }
    store(curves.count, splat(static_cast<double>(points_)));
    store(curves.sign, sign);
    return !any(~in_order & first_lanes(call.frame.lanes - lane));
  }

  void keep_lane(const Call& call, size_t lane) const {
    const Curves curves = curves_at(call.states, lane);
    const auto at = [&](size_t slot, size_t row) {
      return call.frame.lines ? call.inputs[slot].row(lane)[row] : call.inputs[slot].row(row)[lane];
    };
    size_t count = 0;
    for (size_t row = 0; row < points_; ++row) {
      *curves.ys.row(count) = at(1, row);
      count += !std::isnan(*curves.xs.row(count) = at(0, row));
    }
    const double sign = count > 0 && *curves.xs.row(count - 1) < *curves.xs.row(0) ? -1 : 1;
    for (size_t row = 0; row < points_; ++row) {
      const double x = *curves.xs.row(row) = row < count ? sign * *curves.xs.row(row) : kNaN;
      if (row > 0 && x < *curves.xs.row(row - 1)) fail(Code::kInvalidArgument, message_);
    }
    *curves.count = static_cast<double>(count);
    *curves.sign = sign;
  }

  std::string message_;
};

// The ordinate of each lane's curve at its input. Past an end it is that of the end.
class FollowCurves final : public CurveStep {
 public:
  using CurveStep::CurveStep;

  Needs needs() const override { return {.planes = planes()}; }

  void run(Call& call) const override {
    const Frame frame = call.frame;
    for (size_t lane = 0; lane < frame.lanes; lane += frame.lines ? 1 : kWidth) {
      const Curves curves = curves_at(call.states, lane);
      for (size_t row = 0; row < frame.rows; row += frame.lines ? kWidth : 1) {
        if (frame.lines) {
          store(call.output.row(lane) + row,
                follow<Single>(curves, load(call.inputs[0].row(lane) + row)));
        } else {
          store(call.output.row(row) + lane,
                follow<Across>(curves, load(call.inputs[0].row(row) + lane)));
        }
      }
    }
  }

 private:
  // Up to this many points, comparing with all of them is quicker than a binary search.
  static constexpr size_t kFewPoints = 8 * kWidth;

  template <class Access>
  LAZARR_INLINE F64 follow(const Curves& curves, F64 given) const {
    const F64 x = given * Access::read(curves.sign);
    const auto pitch = static_cast<int64_t>(curves.xs.pitch);
    // Offsets into the planes: of each lane's first point, and of the last that is not past x.
    const I64 first = std::is_same_v<Access, Across> ? lane_indices() : I64{};
    I64 low = first;
    if (points_ <= kFewPoints) {
      for (size_t row = 1; row < points_; ++row) {
        low += (Access::read(curves.xs.row(row)) <= x) & pitch;
      }
    } else {
      for (size_t left = points_; left > 1; left -= left / 2) {
        low +=
            (look_up(curves.xs.row(left / 2), low) <= x) & static_cast<int64_t>(left / 2) * pitch;
      }
    }
    const I64 high = lesser(low + pitch, first + static_cast<int64_t>(points_ - 1) * pitch);
    const F64 x_low = look_up(curves.xs.data, low);
    const F64 x_high = look_up(curves.xs.data, high);
    const F64 weight = select((x > x_low) & (x < x_high), (x - x_low) / (x_high - x_low), F64{});
    const F64 y = interpolate(look_up(curves.ys.data, low), look_up(curves.ys.data, high), weight);
    return nan_unless(is_present(x) & (Access::read(curves.count) > 0), y);
  }
};

}  // namespace lazarr::LAZARR_TARGET
