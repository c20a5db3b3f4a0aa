#pragma once

#include "kernels/drivers/stateful.hpp"
#include "kernels/drivers/summing_step.hpp"
#include "kernels/numeric/power_sums.hpp"

namespace lazarr::LAZARR_TARGET {

// A fold that fits a polynomial to its first input, against its second, by least squares. Its
// results are the coefficients, highest power first.
//
// With the setting "centred" they are those of the powers of the second input less a centre, which
// is one more result. Otherwise they are those of the powers of "origin" + "unit" · that input.
template <size_t kDegree>
class Polyfit final : public SummingStep {
 public:
  explicit Polyfit(const Instruction& instruction)
      : degree_(to_size(instruction.setting("degree", 0))),
        min_count_(instruction.setting("minCount", 0)),
        origin_(instruction.setting("origin", 0)),
        unit_(instruction.setting("unit", 1)),
        centred_(instruction.setting("centred", 0) != 0),
        grouped_(instruction.setting("grouped", 0) != 0) {
    check_argument(degree_ <= kMostDegree, "the degree of a fit is too high");
  }

  Needs needs() const override {
    // Tall tiles share out the cost of moving the pivot.
    return {.planes = planes(),
            .grouped = grouped_,
            .prefers_across = grouped_,
            .forms = {Forms{}, Forms{.level = true}, kUnread},
            .rows_across = 32};
  }

  size_t scratch_cells(const Frame&, size_t) const override { return planes() * kPadding; }

  void run(Call& call) const override {
    const States& states = call.states;
    const auto visit = [&](int32_t group, size_t first, size_t end) {
      if (group < 0) return;
      Cell* const cells = states.of(static_cast<size_t>(group));
      if (call.frame.lines) {
        for (size_t lane = 0; lane < call.frame.lanes; ++lane) {
          add_line(call, lane, first, end, cells + lane);
        }
      } else {
        add<Across>(rows_from(call.inputs[0], first), rows_from(call.inputs[1], first), end - first,
                    call.frame.lanes, {cells, states.pitch});
      }
    };
    for_each_group_run(grouped_ ? call.labels : nullptr, call.frame.rows, visit);
  }

  void merge(const States& into, const States& later, size_t lanes) const override {
    const bool is_narrow = into.pitch < kFewLanes;
    for (size_t group = 0; group < into.groups; ++group) {
      for (size_t lane = 0; lane < lanes; lane += is_narrow ? 1 : kWidth) {
        const Tile own{into.of(group, lane), into.pitch};
        const Tile other{later.of(group, lane), later.pitch};
        is_narrow ? merge_planes<Single>(own, other) : merge_planes<Across>(own, other);
      }
    }
  }

  void finish(Call& call) const override {
    const Frame& frame = call.frame;
    const States& states = call.states;
    const size_t results = degree_ + 1 + centred_;
    check_argument(
        states.groups > 0 && (frame.first_row + frame.rows - 1) / states.groups < results,
        "this fold has fewer results than were asked for");
    for (size_t row = 0; row < frame.rows; ++row) {
      const size_t index = (frame.first_row + row) / states.groups;
      const Cell* const cells = states.of((frame.first_row + row) % states.groups);
      for (size_t lane = 0; lane < frame.lanes; lane += frame.lines ? 1 : kWidth) {
        if (frame.lines) {
          Single::write(call.output.row(lane) + row,
                        result({Single(), degree_, cells + lane, states.pitch}, index));
        } else {
          Across::write(call.output.row(row) + lane,
                        result({Across(), degree_, cells + lane, states.pitch}, index));
        }
      }
    }
  }

 private:
  using Sums = PowerSums<kDegree>;

  size_t planes() const { return Sums::planes_for(degree_); }

  static Tile rows_from(Tile tile, size_t first) {
    tile.data = tile.row(first);
    return tile;
  }

  template <class Access>
  [[gnu::noinline]] void add(const Tile values, const Tile places, size_t rows, size_t lanes,
                             const Tile state) const {
    for (size_t lane = 0; lane < lanes; lane += kWidth) {
      const size_t column = places.level ? 0 : lane;
      Sums sums(Access(), degree_, state.data + lane, state.pitch);
      sums.add(rows, [&](size_t row) LAZARR_LAMBDA_INLINE {
        return Sample{Access::read(values.row(row) + lane), Access::read(places.row(row) + column)};
      });
      sums.write(Access(), state.data + lane, state.pitch);
    }
  }

  template <class Access>
  [[gnu::noinline]] void merge_planes(const Tile own, const Tile other) const {
    Sums sums(Access(), degree_, own.data, own.pitch);
    sums.merge({Access(), degree_, other.data, other.pitch});
    sums.write(Access(), own.data, own.pitch);
  }

  // A long stretch is dealt out to kPadding states, whatever the vectors' width, which are merged.
  void add_line(const Call& call, size_t line, size_t first, size_t end, Cell* cells) const {
    const Tile state{cells, call.states.pitch};
    const auto in_rows_of = [&](size_t width, const Tile& tile) {
      return tile.level ? Tile{tile.row(line), 0, false, true}
                        : Tile{tile.row(line) + first, width};
    };
    if (const size_t rows = (end - first) / kPadding; rows >= 2 * kPadding) {
      std::fill_n(call.scratch, planes() * kPadding, 0.0);
      add<Across>(in_rows_of(kPadding, call.inputs[0]), in_rows_of(kPadding, call.inputs[1]), rows,
                  kPadding, {call.scratch, kPadding});
      for (size_t part = 0; part < kPadding; ++part) {
        merge_planes<Single>(state, {call.scratch + part, kPadding});
      }
      first += rows * kPadding;
    }
    add<Single>(in_rows_of(1, call.inputs[0]), in_rows_of(1, call.inputs[1]), end - first, 1,
                state);
  }

  [[gnu::noinline]] F64 result(const Sums& sums, size_t index) const {
    if (index > degree_) return sums.pivot();
    F64 coefficients[kMostDegree + 1]{};
    sums.solve(min_count_, coefficients);
    if (!centred_) {
      double scale = 1;
      for (size_t k = 0; k <= degree_; ++k, scale *= unit_) coefficients[k] /= scale;
      // Horner's rule, once for each power, moves the centre to zero.
      const F64 centre = origin_ + sums.pivot() * unit_;
      for (size_t least = 0; least < degree_; ++least) {
        for (size_t k = degree_; k-- > least;) coefficients[k] -= centre * coefficients[k + 1];
      }
    }
    return coefficients[degree_ - index];
  }

  size_t degree_;
  double min_count_;
  double origin_;
  double unit_;
  bool centred_;
  bool grouped_;
};

}  // namespace lazarr::LAZARR_TARGET
