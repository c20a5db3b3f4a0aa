#pragma once

#include "kernels/drivers/stateful.hpp"
#include "simd/transpose.hpp"

namespace lazarr::LAZARR_TARGET {

// The driver of scans, plain and grouped: pushes each row, and gives the result so far. A row
// without a group gives NaN. With the setting "totals" it gives nothing, and so cannot overflow:
// that is the first pass of a parallel scan.
template <class State>
class Scan final : public Stateful<State> {
 public:
  explicit Scan(const Instruction& instruction)
      : Stateful<State>(instruction),
        arity_(instruction.inputs.size()),
        totals_only_(instruction.setting("totals", 0) != 0) {}

  Needs needs() const override {
    return {.planes = kPlanes<State>,
            .grouped = this->grouped_,
            .prefers_across = this->grouped_ || !kWithinVectors};
  }

  size_t scratch_cells(const Frame& frame, size_t) const override {
    return frame.lines ? (kMaxInputs + 1) * frame.rows : 0;
  }

  void run(Call& call) const override {
    const Frame& frame = call.frame;
    const States& states = call.states;
    const auto visit = [&](int32_t group, size_t first, size_t end) {
      if (group < 0) {
        give_nan(call, first, end);
      } else if (frame.lines) {
        for (size_t lane = 0; lane < frame.lanes; ++lane) {
          scan_line(call, lane, first, end, states.of(static_cast<size_t>(group), lane));
        }
      } else {
        scan_across(call.inputs, call.output, first, end, frame.lanes,
                    states.of(static_cast<size_t>(group)), states.pitch, totals_only_, call.ahead);
      }
    };
    for_each_group_run(this->labels_of(call), frame.rows, visit);
  }

 private:
  // For a state whose merge is cheap and exact: lines are then scanned where they lie. The order
  // of the merges depends on the vectors' width, so one that rounds would differ between targets.
  static constexpr bool kWithinVectors = requires { State::kScansWithinVectors; };
  static constexpr size_t kSegments = kPadding;
  static constexpr size_t kLeastSegment = 32;

  static void give_nan(const Call& call, size_t first, size_t end) {
    for (size_t row = first; row < end; ++row) {
      for (size_t lane = 0; lane < call.frame.lanes; ++lane) {
        *(call.frame.lines ? call.output.row(lane) + row : call.output.row(row) + lane) = kNaN;
      }
    }
  }

  void scan_across(const Inputs inputs, const Tile output, size_t first, size_t end, size_t lanes,
                   Cell* cells, size_t pitch, bool totals_only, Lookahead& lookahead) const {
    const Settings settings = this->settings_;
    Lookahead ahead = lookahead;
    for (size_t lane = 0; lane < lanes; lane += kWidth) {
      State state = read_state<State, Across>(cells + lane, pitch);
      for (size_t row = first; row < end; ++row) {
        push(state, read_sample<Across>(inputs, row, lane), settings);
        if (!totals_only) store(output.row(row) + lane, result_of(state, settings, lanes - lane));
        ahead.advance();
      }
      write_state<Across>(cells + lane, pitch, state);
    }
    lookahead = ahead;
  }

  void scan_line(Call& call, size_t line, size_t first, size_t end, Cell* cells) const {
    const Inputs inputs = call.inputs;
    const Settings settings = this->settings_;
    Cell* const output = call.output.row(line);
    State state = read_state<State, Single>(cells, call.states.pitch);
    if constexpr (kWithinVectors) {
      constexpr auto kLanes = std::make_index_sequence<kWidth>();
      Lookahead ahead = call.ahead;
      for (; first + kWidth <= end; first += kWidth) {
        State own;
        push(own, read_sample<Across>(inputs, line, first), settings);
        merge_earlier_lanes(own, settings, kLanes);
        State whole = state;
        LAZARR_TARGET::merge(whole, own, settings);
        store(output + first, result_of(whole, settings, kWidth));
        LAZARR_TARGET::merge(state, last_lane_of(own, kLanes), settings);
        ahead.advance();
      }
      call.ahead = ahead;
    } else if constexpr (!requires { State::kSerial; }) {
      if (const size_t length = (end - first) / kSegments; length >= kLeastSegment) {
        state = scan_segments(call, line, first, length, state);
        first += length * kSegments;
      }
    }
    for (size_t row = first; row < end; ++row) {
      push(state, read_sample<Single>(inputs, line, row), settings);
      if (!totals_only_) Single::write(output + row, result_of(state, settings, 1));
    }
    write_state<Single>(cells, call.states.pitch, state);
  }

  // Extends each lane by all the lanes before it, doubling the reach at each step.
  template <size_t kReach = 1, size_t... kLane>
  LAZARR_INLINE static void merge_earlier_lanes(State& state, const Settings& settings,
                                                std::index_sequence<kLane...> lanes) {
    State earlier = from_planes<State>([&](size_t plane) {
      return __builtin_shufflevector(plane_of(State{}, plane), plane_of(state, plane),
                                     (kWidth + kLane - kReach)...);
    });
    LAZARR_TARGET::merge(earlier, state, settings);
    state = earlier;
    if constexpr (2 * kReach < kWidth) merge_earlier_lanes<2 * kReach>(state, settings, lanes);
  }

  template <size_t... kLane>
  LAZARR_INLINE static State last_lane_of(const State& state, std::index_sequence<kLane...>) {
    return from_planes<State>([&](size_t plane) {
      const F64 field = plane_of(state, plane);
      return __builtin_shufflevector(field, field, (0 * kLane + kWidth - 1)...);
    });
  }

  // Cuts a stretch of a line into segments, which become lanes: their totals first, then each
  // from the merger of all before it. Returns the state after the last.
  [[gnu::noinline]] State scan_segments(Call& call, size_t line, size_t first, size_t length,
                                        State state) const {
    const auto segment_pitch = static_cast<ptrdiff_t>(length);
    const auto scratch_tile = [&](size_t slot) {
      return Tile{call.scratch + slot * length * kSegments, kSegments};
    };
    Inputs inputs;
    for (size_t slot = 0; slot < kMaxInputs; ++slot) {
      inputs[slot] = scratch_tile(slot < arity_ ? slot : 0);
      if (slot >= arity_) continue;
      transpose(call.inputs[slot].row(line) + first, segment_pitch, kSegments, length,
                inputs[slot].data, kSegments);
    }
    const Tile results = scratch_tile(kMaxInputs);

    Cell cells[kPlanes<State> * kSegments];
    this->reset({cells, 1, kPlanes<State>, kSegments}, kSegments);
    scan_across(inputs, results, 0, length, kSegments, cells, kSegments, true, call.ahead);
#pragma GCC unroll 1
    for (size_t segment = 0; segment < kSegments; ++segment) {
      const State total = read_state<State, Single>(cells + segment, kSegments);
      write_state<Single>(cells + segment, kSegments, state);
      LAZARR_TARGET::merge(state, total, this->settings_);
    }
    if (totals_only_) return state;

    scan_across(inputs, results, 0, length, kSegments, cells, kSegments, false, call.ahead);
    transpose(results.data, kSegments, length, kSegments, call.output.row(line) + first,
              segment_pitch);
    return state;
  }

  size_t arity_;
  bool totals_only_;
};

}  // namespace lazarr::LAZARR_TARGET
