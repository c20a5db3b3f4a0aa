#pragma once

#include "kernels/drivers/abreast.hpp"
#include "kernels/drivers/absorb.hpp"
#include "kernels/drivers/buckets.hpp"
#include "kernels/drivers/group_sums.hpp"
#include "kernels/drivers/stateful.hpp"

namespace lazarr::LAZARR_TARGET {

// The driver of reductions, plain and grouped: pushes each row into the state of its group.
template <class State>
class Fold final : public Stateful<State> {
 public:
  using Stateful<State>::Stateful;

  Needs needs() const override {
    return {.planes = kPlanes<State>,
            .grouped = this->grouped_,
            .prefers_across = this->grouped_,
            .forms = kForms,
            .folds_in_place = reads_of<State>() != Reads::kAll};
  }

  size_t scratch_cells(const Frame& frame, size_t groups) const override {
    if (!this->grouped_ || !frame.lines || !suits_buckets(frame.rows, groups)) return 0;
    return kIsSum ? GroupSums::cells_for(groups) : Buckets::cells_for(groups);
  }

  void run(Call& call) const override {
    if constexpr (reads_of<State>() != Reads::kAll) {
      if (call.inputs[0].narrow) return fold<float>(call);
    }
    fold<Cell>(call);
  }

  void finish(Call& call) const override {
    const Frame frame = call.frame;
    const States states = call.states;
    const Tile output = call.output;
    const Settings settings = this->settings_;
    for (size_t row = 0; row < frame.rows; ++row) {
      const Cell* cells = states.of((frame.first_row + row) % states.groups);
      for (size_t lane = 0; lane < frame.lanes; lane += frame.lines ? 1 : kWidth) {
        const State state = frame.lines ? read_state<State, Single>(cells + lane, states.pitch)
                                        : read_state<State, Across>(cells + lane, states.pitch);
        const F64 result = result_of(state, settings, frame.lanes - lane);
        frame.lines ? Single::write(output.row(lane) + row, result)
                    : Across::write(output.row(row) + lane, result);
      }
    }
  }

 private:
  static constexpr Forms kPositions =
      reads_of<State>() == Reads::kValue ? kUnread : Forms{.level = true};
  static constexpr std::array<Forms, kMaxInputs> kForms =
      reads_of<State>() == Reads::kAll ? std::array<Forms, kMaxInputs>{}
                                       : std::array{Forms{Narrow::kAlways}, kUnread, kPositions};
  // Across lanes, the commonest states go this many vectors at a time, which hides the latency of
  // a push.
  static constexpr size_t kAbreast = reads_of<State>() == Reads::kAll ? 1
                                     : kPlanes<State> <= 2            ? 4
                                                                      : 2;
  // States are settled once in this many rows. It is a prime, so that with labels that repeat,
  // every group gets its turn.
  static constexpr size_t kSettleEvery = 61;
  static constexpr size_t kJudgedLabels = 512;
  static constexpr bool kIsSum = std::is_base_of_v<Sum, State>;

  static bool should_settle(const Frame& frame, size_t first, size_t end) {
    if constexpr (requires(State state) { state.settle(); }) {
      return (frame.first_row + end - 1) % kSettleEvery < end - first;
    }
    return false;
  }

  static bool suits_buckets(size_t rows, size_t groups) {
    return reads_of<State>() == Reads::kValue && (kIsSum || groups <= Buckets::kMostGroups) &&
           rows >= groups * Buckets::kLeastShare;
  }

  template <class Element>
  void fold(Call& call) const {
    const bool scattered = is_scattered(this->labels_of(call), call.frame.rows);
    if (!call.frame.lines) return scattered ? fold_rows<Element>(call) : fold_across<Element>(call);
    const bool deals = suits_buckets(call.frame.rows, call.states.groups);
    for (size_t lane = 0; lane < call.frame.lanes; ++lane) {
      if (!scattered) {
        fold_line<Element>(call, lane);
      } else if (deals) {
        fold_dealt<Element>(call, lane);
      } else {
        fold_scattered<Element>(call, lane);
      }
    }
  }

  // Whether the runs of equal labels are too short to be worth finding, judged by the first few.
  static bool is_scattered(const int32_t* labels, size_t rows) {
    const size_t judged = labels == nullptr ? 0 : std::min(rows, kJudgedLabels);
    size_t changes = 0;
    for (size_t row = 1; row < judged; ++row) changes += labels[row] != labels[row - 1];
    return changes > judged / 4;
  }

  template <class Element>
  void fold_dealt(Call& call, size_t lane) const {
    if constexpr (reads_of<State>() == Reads::kValue) {
      const Tile input = call.inputs[0];
      const auto* const values = reinterpret_cast<const Element*>(input.data) + lane * input.pitch;
      if constexpr (kIsSum) {
        GroupSums(call.scratch, call.states.groups)
            .add(values, {call.labels, call.frame.rows}, [&](size_t group, const Sum& later) {
              Cell* const cells = call.states.of(group, lane);
              Sum sum = read_state<Sum, Single>(cells, call.states.pitch);
              sum.merge(later);
              write_state<Single>(cells, call.states.pitch, sum);
            });
      } else {
        Buckets(call.scratch, call.states.groups)
            .deal(values, {call.labels, call.frame.rows},
                  [&](size_t group, Tile bucket, size_t size) {
                    absorb<State, Cell>({{bucket, bucket, bucket}, 0, 0, size},
                                        call.states.of(group, lane), call.states.pitch,
                                        this->settings_, call.ahead.input);
                  });
      }
    }
  }

  template <class Element>
  void fold_scattered(const Call& call, size_t lane) const {
    const Inputs inputs = call.inputs;
    const States states = call.states;
    const Frame frame = call.frame;
    const Settings settings = this->settings_;
    const int32_t* const labels = call.labels;
    for (size_t row = 0; row < frame.rows; ++row) {
      if (labels[row] < 0) continue;
      Cell* const cells = states.of(static_cast<size_t>(labels[row]), lane);
      State state = read_state<State, Single>(cells, states.pitch);
      push(state, sample_at<State, Element, Single>(inputs, lane, row), settings);
      if (should_settle(frame, row, row + 1)) settle(state);
      write_state<Single>(cells, states.pitch, state);
    }
  }

  // Folds across lanes a row at a time, for scattered labels. With no run of equal labels to push,
  // each state is best written straight back.
  template <class Element>
  void fold_rows(Call& call) const {
    const Inputs inputs = call.inputs;
    const States states = call.states;
    const Frame frame = call.frame;
    const Settings settings = this->settings_;
    const int32_t* const labels = call.labels;
    Prefetcher ahead = call.ahead.input;
    for (size_t row = 0; row < frame.rows; ++row) {
      if (labels[row] < 0) continue;
      Cell* const cells = states.of(static_cast<size_t>(labels[row]));
      const bool settles = should_settle(frame, row, row + 1);
      const auto fold_lanes = [&]<size_t kCount>(size_t first) LAZARR_LAMBDA_INLINE {
        for_each_vector<kCount>([&](size_t index) LAZARR_LAMBDA_INLINE {
          const size_t lane = first + index * kWidth;
          State state = read_state<State, Across>(cells + lane, states.pitch);
          push(state, sample_at<State, Element, Across>(inputs, row, lane), settings);
          if (settles) settle(state);
          write_state<Across>(cells + lane, states.pitch, state);
        });
        ahead.advance();
      };
      for_each_abreast<kPadding / kWidth>(frame.lanes, fold_lanes);
    }
    call.ahead.input = ahead;
  }

  template <class Element>
  void fold_across(Call& call) const {
    const size_t lanes = call.frame.lanes;
    const Inputs inputs = call.inputs;
    const States states = call.states;
    const Settings settings = this->settings_;
    Prefetcher ahead = call.ahead.input;
    const auto visit = [&](int32_t group, size_t first, size_t end) {
      if (group < 0) return;
      Cell* const cells = states.of(static_cast<size_t>(group));
      const bool settles = should_settle(call.frame, first, end);
      const auto fold_lanes = [&]<size_t kCount>(size_t lane) LAZARR_LAMBDA_INLINE {
        State state[kCount];
        for_each_vector<kCount>([&](size_t index) LAZARR_LAMBDA_INLINE {
          state[index] = read_state<State, Across>(cells + lane + index * kWidth, states.pitch);
        });
        push_abreast<Element>(state, inputs, {first, lane, 1, 0, end - first}, settings, ahead);
        for_each_vector<kCount>([&](size_t index) LAZARR_LAMBDA_INLINE {
          if (settles) settle(state[index]);
          write_state<Across>(cells + lane + index * kWidth, states.pitch, state[index]);
        });
      };
      for_each_abreast<kAbreast>(lanes, fold_lanes);
    };
    for_each_group_run(this->labels_of(call), call.frame.rows, visit);
    call.ahead.input = ahead;
  }

  template <class Element>
  void fold_line(Call& call, size_t lane) const {
    const Inputs inputs = call.inputs;
    const States states = call.states;
    const Settings settings = this->settings_;
    const auto visit = [&](int32_t group, size_t first, size_t end) {
      if (group < 0) return;
      Cell* const cells = states.of(static_cast<size_t>(group), lane);
      if (const size_t whole = (end - first) / kPadding * kPadding; whole >= 2 * kPadding) {
        absorb<State, Element>({inputs, lane, first, first + whole}, cells, states.pitch, settings,
                               call.ahead.input);
        first += whole;
        if (first == end) return;
      }
      State state = read_state<State, Single>(cells, states.pitch);
      for (size_t row = first; row < end; ++row) {
        push(state, sample_at<State, Element, Single>(inputs, lane, row), settings);
      }
      if (should_settle(call.frame, first, end)) settle(state);
      write_state<Single>(cells, states.pitch, state);
    };
    for_each_group_run(this->labels_of(call), call.frame.rows, visit);
  }
};

}  // namespace lazarr::LAZARR_TARGET
