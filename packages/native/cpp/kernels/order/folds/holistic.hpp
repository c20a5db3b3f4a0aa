#pragma once

#include <algorithm>

#include "kernels/drivers/results.hpp"
#include "kernels/order/folds/grouping.hpp"
#include "kernels/order/sorting/across.hpp"
#include "kernels/states/planes.hpp"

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
    constexpr Forms kForms{std::is_same_v<T, double> ? Narrow::kAcross : Narrow::kNever};
    return {.planes = statistic_.results(),
            .grouped = grouped_,
            .whole_lanes = true,
            .forms = {kForms, kForms, kForms}};
  }

  size_t scratch_cells(const Frame& frame, size_t groups) const override {
    const size_t shared = Grouping::cells_for(grouped_ ? groups : 1) +
                          Scratch::cells_for(statistic_.scratch_cells()) +
                          Scratch::cells_for(frame.rows);
    if (frame.lines) return shared;
    return shared + Scratch::cells_for<uint32_t>(frame.rows) + LineBlock<T>::cells_for(frame.rows) +
           2 * (kMostAcross + 2) * kPadding + kInputs<T> * frame.rows * kPadding;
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
    } else if (call.inputs[0].narrow) {
      fold_across<MayBeNarrow>(work, scratch);
    } else {
      fold_across<Cell>(work, scratch);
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
  using MayBeNarrow = std::conditional_t<std::is_same_v<T, double>, float, Cell>;

  // The rows of one group.
  struct Members {
    std::span<const uint32_t> rows;
    size_t group;
  };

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

  // `Element` is what the first input holds: Cell, or float if it is narrow.
  template <class Element>
  void fold_across(const Work& work, Scratch scratch) const {
    Call& call = work.call;
    auto* const rows = scratch.take<uint32_t>(call.frame.rows);
    work.grouping.gather([=](size_t row, size_t place) {
      rows[place] = static_cast<uint32_t>(row);
      return true;
    });
    for (size_t lane = 0, step; lane < call.frame.lanes; lane += step) {
      // A vector of float32 has the lanes of two others.
      const bool is_paired = std::is_same_v<Element, float> && lane + kWidth < call.frame.lanes;
      step = is_paired ? 2 * kWidth : kWidth;
      for (size_t group = 0; group < call.states.groups; ++group) {
        const Members members{{rows + work.grouping.start(group), work.grouping.size(group)},
                              group};
        if (members.rows.size() <= kMostAcross) {
          is_paired ? fold_short_pair(call, members, lane, scratch)
                    : fold_short<Element>(call, members, lane, scratch);
          continue;
        }
        for (size_t own = lane; own < lane + step; own += kWidth) {
          fold_long<Element>(work, members, own, scratch);
        }
      }
    }
  }

  // Turns a vector of lanes into lines, and folds each.
  template <class Element>
  void fold_long(const Work& work, const Members& members, size_t lane, Scratch scratch) const {
    Call& call = work.call;
    const size_t rows = members.rows.size();
    Tiles inputs{call.inputs[0].from(0, lane), call.inputs[1].from(0, lane)};
    if (work.labelled || inputs[0].narrow) {
      for (size_t input = 0; input < kInputs<T>; ++input) {
        const Tile from = std::exchange(inputs[input], {scratch.take(rows * kWidth), kWidth});
        Cell* to = inputs[input].data;
        for (const uint32_t row : members.rows) {
          store(std::exchange(to, to + kWidth), Across::read(from.row_of<Element>(row)));
        }
      }
    }
    const LineBlock<T> lines(scratch, rows);
    lines.read(inputs, 0, 0, rows);
    for (size_t index = 0; index < std::min(kWidth, call.frame.lanes - lane); ++index) {
      advance_by_line(call.ahead, rows);
      fold_whole(work, lines[index], members.group, lane + index);
    }
  }

  template <class Element>
  void fold_short(const Call& call, const Members& members, size_t lane, Scratch scratch) const {
    const Tile keys = call.inputs[0].from(0, lane);
    const Tile presence = call.inputs[kInputs<T> - 1].from(0, lane);
    const size_t size = members.rows.size();
    V* const sorted = scratch.take<V>(size + 2);
    I64 counts{};
    for (size_t at = 0; at < size; ++at) {
      const uint32_t row = members.rows[at];
      const Mask present = is_present(Across::read(presence.row_of<Element>(row)));
      sorted[at] = select(present, std::bit_cast<V>(Across::read(keys.row_of<Element>(row))),
                          broadcast(kHighest<T>));
      counts = tally(present, counts);
    }
    sort_across(sorted, size);
    finish_sorted(call.states, members, lane, sorted, counts);
  }

  // The same for two vectors of lanes, which are sorted as one of float32.
  void fold_short_pair(Call& call, const Members& members, size_t lane, Scratch scratch) const {
    if constexpr (std::is_same_v<T, double>) {
      const Tile keys = call.inputs[0].from(0, lane);
      const size_t size = members.rows.size();
      F32* const pairs = scratch.take<F32>(size);
      decltype(F32{} < F32{}) counts{};
      Lookahead ahead = call.ahead;
      for (size_t at = 0; at < size; ++at) {
        const F32 values = load<F32>(keys.row_of<float>(members.rows[at]));
        pairs[at] = lesser(values, std::numeric_limits<float>::infinity() - F32{});
        counts -= values == values;
        ahead.advance<2 * kWidth>();
      }
      call.ahead = ahead;
      sort_across(pairs, size);
      V* const sorted = scratch.take<V>(size + 2);
      const auto finish_half = [&]<size_t kHalf>() {
        for (size_t at = 0; at < size; ++at)
          sorted[at] = convert<double>(half_of<kHalf>(pairs[at]));
        finish_sorted(call.states, members, lane + kHalf * kWidth, sorted,
                      convert<int64_t>(half_of<kHalf>(counts)));
      };
      finish_half.template operator()<0>();
      finish_half.template operator()<1>();
    }
  }

  // `sorted` has room for two more rows.
  void finish_sorted(const States& states, const Members& members, size_t lane, V* sorted,
                     I64 counts) const {
    const size_t size = members.rows.size();
    Cell* const results = states.of(members.group, lane);
    sorted[size] = sorted[size + 1] = broadcast(kHighest<T>);
    statistic_.of_sorted(sorted, size, counts, results, states.pitch);
    const F64 totals = small_to_float(counts);
    for (size_t index = 0; index < statistic_.results(); ++index) {
      Cell* const result = results + index * states.pitch;
      store(result, select(totals >= least_count_, load(result), splat(kNaN)));
    }
  }

  Statistic statistic_;
  double least_count_;
  bool grouped_;
};

}  // namespace lazarr::LAZARR_TARGET
