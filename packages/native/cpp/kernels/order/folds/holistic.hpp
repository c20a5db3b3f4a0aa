#pragma once

#include <algorithm>

#include "kernels/drivers/results.hpp"
#include "kernels/order/folds/grouping.hpp"
#include "kernels/order/sorting/across.hpp"

namespace lazarr::LAZARR_TARGET {

// The driver of folds that need all of a group's values at once. The state holds only the results.
// A Statistic has:
//
//   Key, and results(), the number of them;
//   scratch_cells();
//   of_keys(keys, count, results, pitch, scratch), for one lane's keys, which it may reorder;
//   of_sorted(rows, size, counts, results, pitch), for lanes whose first `counts` rows hold their
//     keys in order. Two rows past `size` may be read;
//   optionally of_line(line, least_count, keys, results, pitch), a shortcut that may return false.
//
// Those write result i at results[i * pitch]. The driver itself gives NaN for too few values.
template <class Statistic>
class Holistic final : public Step {
 public:
  explicit Holistic(const Instruction& instruction)
      : statistic_(instruction),
        least_count_(std::max(1.0, instruction.setting("minCount", 0))),
        grouped_(instruction.setting("grouped", 0) != 0) {}

  Needs needs() const override {
    return {.planes = statistic_.results(), .grouped = grouped_, .whole_lanes = true};
  }

  size_t scratch_cells(const Frame& frame, size_t groups) const override {
    const size_t shared = Grouping::cells_for(grouped_ ? groups : 1) +
                          Scratch::cells_for(statistic_.scratch_cells()) +
                          Scratch::cells_for(frame.rows);
    if (frame.lines) return shared;
    return shared + LineBlock<T>::cells_for(frame.rows) + (kMostAcross + 2) * kPadding +
           (grouped_ ? kInputs<T> * frame.rows * kPadding : 0);
  }

  void reset(const States& states, size_t lanes) const override {
    const size_t padded = std::min(round_up(lanes, kPadding), states.pitch);
    for (size_t plane = 0; plane < states.groups * states.planes; ++plane) {
      std::fill_n(states.data + plane * states.pitch, padded, kNaN);
    }
  }

  void run(Call& call) const override {
    Scratch scratch(call.scratch);
    const int32_t* const labels = grouped_ ? call.labels : nullptr;
    const Work work{call, Grouping(labels, call.frame.rows, call.states.groups, scratch),
                    labels != nullptr, scratch.take<T>(call.frame.rows),
                    scratch.take(statistic_.scratch_cells())};
    if (call.frame.lines) {
      for (size_t lane = 0; lane < call.frame.lanes; ++lane) fold_line(work, lane);
    } else {
      for (size_t lane = 0; lane < call.frame.lanes; lane += kWidth) {
        fold_across(work, lane, scratch);
      }
    }
  }

  void finish(Call& call) const override {
    const size_t pitch = call.states.pitch;
    finish_each(call, statistic_.results(), [=](const Cell* cells, size_t index) {
      return load<int64_t>(cells + index * pitch);
    });
  }

 private:
  using T = typename Statistic::Key;
  using V = Vector<T>;
  using Tiles = std::array<Tile, 2>;

  struct Work {
    Call& call;
    Grouping grouping;
    bool labelled;
    T* keys;
    Cell* statistic_scratch;
  };

  void fold_keys(const Work& work, T* keys, size_t count, size_t group, size_t lane) const {
    const States& states = work.call.states;
    Cell* const results = states.of(group, lane);
    if (static_cast<double>(count) >= least_count_) {
      return statistic_.of_keys(keys, count, results, states.pitch, work.statistic_scratch);
    }
    for (size_t index = 0; index < states.planes; ++index) results[index * states.pitch] = kNaN;
  }

  void fold_whole(const Work& work, const Line<T>& line, size_t group, size_t lane) const {
    if constexpr (requires { &Statistic::of_line; }) {
      const States& states = work.call.states;
      if (statistic_.of_line(line, least_count_, work.keys, states.of(group, lane), states.pitch)) {
        return;
      }
    }
    fold_keys(work, work.keys, line.copy_present(work.keys), group, lane);
  }

  void fold_line(const Work& work, size_t lane) const {
    const Line<T> line = line_of<T>(work.call, lane);
    T* const keys = work.keys;
    if (!work.labelled) return fold_whole(work, line, 0, lane);

    work.grouping.gather([=](size_t row, size_t place) {
      keys[place] = line.at(row);
      return line.has(row);
    });
    for (size_t group = 0; group < work.call.states.groups; ++group) {
      fold_keys(work, keys + work.grouping.start(group), work.grouping.kept(group), group, lane);
    }
  }

  void fold_across(const Work& work, size_t lane, Scratch scratch) const {
    const Call& call = work.call;
    const Tiles inputs{call.inputs[0].from(0, lane), call.inputs[1].from(0, lane)};
    if (!work.labelled) return fold_rows(work, inputs, call.frame.rows, 0, lane, scratch);

    Tiles gathered;
    for (size_t input = 0; input < kInputs<T>; ++input) {
      const Tile from = inputs[input];
      const Tile to = gathered[1] =
          gathered[input] = {scratch.take(call.frame.rows * kWidth), kWidth};
      work.grouping.gather([=](size_t row, size_t place) {
        store(to.row(place), load(from.row(row)));
        return true;
      });
    }
    for (size_t group = 0; group < call.states.groups; ++group) {
      const size_t start = work.grouping.start(group);
      fold_rows(work, {gathered[0].from(start, 0), gathered[1].from(start, 0)},
                work.grouping.size(group), group, lane, scratch);
    }
  }

  void fold_rows(const Work& work, const Tiles inputs, size_t rows, size_t group, size_t lane,
                 Scratch scratch) const {
    if (rows <= kMostAcross) {
      const States& states = work.call.states;
      return fold_short(inputs, rows, states.of(group, lane), states.pitch, scratch);
    }
    const LineBlock<T> lines(scratch, rows);
    lines.read(inputs, 0, 0, rows);
    for (size_t index = 0; index < std::min(kWidth, work.call.frame.lanes - lane); ++index) {
      advance_by_line(work.call.ahead, rows);
      fold_whole(work, lines[index], group, lane + index);
    }
  }

  void fold_short(const Tiles inputs, size_t rows, Cell* results, size_t pitch,
                  Scratch scratch) const {
    V* const sorted = scratch.take<V>(rows + 2);
    const V last = broadcast(kHighest<T>);
    I64 counts{};
    for (size_t row = 0; row < rows; ++row) {
      const Mask present = is_present(load(inputs[kInputs<T> - 1].row(row)));
      sorted[row] = select(present, load<V>(inputs[0].row(row)), last);
      counts = tally(present, counts);
    }
    const F64 totals = small_to_float(counts);
    sorted[rows] = sorted[rows + 1] = last;
    sort_across(sorted, rows);
    statistic_.of_sorted(sorted, rows, counts, results, pitch);
    for (size_t index = 0; index < statistic_.results(); ++index) {
      Cell* const result = results + index * pitch;
      store(result, select(totals >= least_count_, load(result), splat(kNaN)));
    }
  }

  Statistic statistic_;
  double least_count_;
  bool grouped_;
};

}  // namespace lazarr::LAZARR_TARGET
