#pragma once

#include "kernels/drivers/stateful.hpp"

namespace lazarr::LAZARR_TARGET {

// The driver of reductions, plain and grouped: pushes each row into the state of its group.
template <class State>
class Fold final : public Stateful<State> {
 public:
  using Stateful<State>::Stateful;

  Needs needs() const override {
    return {.planes = kPlanes<State>, .grouped = this->grouped_, .prefers_across = this->grouped_};
  }

  void run(Call& call) const override {
    if (call.frame.lines) {
      for (size_t lane = 0; lane < call.frame.lanes; ++lane) fold_line(call, lane);
    } else {
      fold_across(call);
    }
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
  // A line is dealt out to this many states, whatever the vectors' width, which hides the latency
  // of a push and fixes the order of the additions.
  static constexpr size_t kPartials = kPlanes<State> <= 4 ? 32 : kPadding;
  static constexpr size_t kVectors = kPartials / kWidth;
  // A prime, so that it falls in every group of labels that repeat.
  static constexpr size_t kSettleEvery = 61;

  static bool should_settle(const Frame& frame, size_t first, size_t end) {
    if constexpr (requires(State state) { state.settle(); }) {
      return (frame.first_row + end - 1) % kSettleEvery < end - first;
    }
    return false;
  }

  // Pushes rows `first` to `end` of the lanes from `lane` on, one after another.
  template <class Access>
  LAZARR_INLINE static void push_rows(const Inputs& inputs, const States& states, size_t group,
                                      size_t lane, size_t first, size_t end, bool settles,
                                      const Settings& settings) {
    State state = read_state<State, Access>(states.of(group, lane), states.pitch);
    for (size_t row = first; row < end; ++row) {
      push(state,
           std::is_same_v<Access, Single> ? read_sample<Single>(inputs, lane, row)
                                          : read_sample<Across>(inputs, row, lane),
           settings);
    }
    if (settles) settle(state);
    write_state<Access>(states.of(group, lane), states.pitch, state);
  }

  void fold_across(const Call& call) const {
    const size_t lanes = call.frame.lanes;
    const Inputs inputs = call.inputs;
    const States states = call.states;
    const Settings settings = this->settings_;
    for_each_group_run(this->labels_of(call), call.frame.rows,
                       [&](int32_t group, size_t first, size_t end) {
                         if (group < 0) return;
                         const bool settles = should_settle(call.frame, first, end);
                         for (size_t lane = 0; lane < lanes; lane += kWidth) {
                           push_rows<Across>(inputs, states, static_cast<size_t>(group), lane,
                                             first, end, settles, settings);
                         }
                       });
  }

  void fold_line(const Call& call, size_t lane) const {
    const Inputs inputs = call.inputs;
    const States states = call.states;
    const Settings settings = this->settings_;
    for_each_group_run(
        this->labels_of(call), call.frame.rows, [&](int32_t label, size_t first, size_t end) {
          if (label < 0) return;
          const auto group = static_cast<size_t>(label);
          const size_t whole = (end - first) / kPadding * kPadding;
          if (whole >= 2 * kPadding) {
            absorb_run(inputs, lane, first, first + whole, states.of(group, lane), states.pitch);
            first += whole;
            if (first == end) return;
          }
          push_rows<Single>(inputs, states, group, lane, first, end,
                            should_settle(call.frame, first, end), settings);
        });
  }

  // Merges a stretch of a line, whose length is a multiple of kPadding, into the state at `cells`.
  [[gnu::noinline]] void absorb_run(const Inputs inputs, size_t line, size_t first, size_t end,
                                    Cell* cells, size_t pitch) const {
    const Settings settings = this->settings_;
    State partials[kVectors];
    size_t at = first;
    for (; at + kPartials <= end; at += kPartials) {
#pragma GCC unroll 16
      for (size_t index = 0; index < kVectors; ++index) {
        push(partials[index], read_sample<Across>(inputs, line, at + index * kWidth), settings);
      }
    }
#pragma GCC unroll 4
    for (size_t half = kVectors / 2; half >= kPadding / kWidth; half /= 2)
      merge_halves(partials, half);
    for (; at < end; at += kPadding) {
#pragma GCC unroll 4
      for (size_t index = 0; index < kPadding / kWidth; ++index) {
        push(partials[index], read_sample<Across>(inputs, line, at + index * kWidth), settings);
      }
    }
#pragma GCC unroll 4
    for (size_t half = kPadding / kWidth / 2; half >= 1; half /= 2) merge_halves(partials, half);
    merge_lanes<kWidth / 2>(partials[0], std::make_index_sequence<kWidth>());

    State state = read_state<State, Single>(cells, pitch);
    LAZARR_TARGET::merge(state, partials[0], settings);
    settle(state);
    write_state<Single>(cells, pitch, state);
  }

  LAZARR_INLINE void merge_halves(State* partials, size_t half) const {
#pragma GCC unroll 8
    for (size_t index = 0; index < half; ++index) {
      LAZARR_TARGET::merge(partials[index], partials[index + half], this->settings_);
    }
  }

  // Leaves the merger of all lanes in the first.
  template <size_t kHalf, size_t... kLane>
  LAZARR_INLINE void merge_lanes(State& state, std::index_sequence<kLane...> lanes) const {
    const State upper = from_planes<State>([&](size_t plane) {
      const F64 field = plane_of(state, plane);
      return __builtin_shufflevector(field, field, (kLane ^ kHalf)...);
    });
    LAZARR_TARGET::merge(state, upper, this->settings_);
    if constexpr (kHalf > 1) merge_lanes<kHalf / 2>(state, lanes);
  }
};

}  // namespace lazarr::LAZARR_TARGET
