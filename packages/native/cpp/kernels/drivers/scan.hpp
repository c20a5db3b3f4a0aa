#pragma once

#include "kernels/drivers/abreast.hpp"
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
            .prefers_across = this->grouped_ || !kScansAlong,
            .suits_short_lines = kScansAlong,
            .forms = {kForms, kForms, kForms},
            .looks_ahead = true};
  }

  size_t scratch_cells(const Frame& frame, size_t) const override {
    return frame.lines ? (kMaxInputs + 1) * frame.rows : 0;
  }

  void run(Call& call) const override {
    const Frame& frame = call.frame;
    const States& states = call.states;
    if constexpr (requires { typename State::NarrowScan; }) {
      call.output.narrow = call.inputs[0].narrow && call.may_be_narrow && !this->grouped_ &&
                           round_up(frame.lanes, kPadding) % (2 * kWidth) == 0 &&
                           State::NarrowScan::suits(this->settings_);
      if (call.output.narrow) return scan_narrow<typename State::NarrowScan>(call);
    }
    const auto visit = [&](int32_t group, size_t first, size_t end) {
      if (group < 0) {
        give_nan(call, first, end);
      } else if (frame.lines) {
        for (size_t lane = 0; lane < frame.lanes; ++lane) {
          scan_line(call, lane, first, end, states.of(static_cast<size_t>(group), lane));
        }
      } else {
        const auto scan = call.inputs[0].narrow ? &Scan::scan_across<MayBeNarrow<State>>
                                                : &Scan::scan_across<Cell>;
        (this->*scan)(call.inputs, call.output, first, end, frame.lanes,
                      states.of(static_cast<size_t>(group)), states.pitch, totals_only_,
                      call.ahead);
      }
    };
    for_each_group_run(this->labels_of(call), frame.rows, visit);
  }

 private:
  static constexpr bool kScansAlong = requires { &State::scan_along; };
  static constexpr Forms kForms{kTakesNarrow<State> ? Narrow::kAcross : Narrow::kNever};
  static constexpr size_t kSegments = kPadding;
  static constexpr size_t kLeastSegment = 32;

  static void give_nan(const Call& call, size_t first, size_t end) {
    for (size_t row = first; row < end; ++row) {
      for (size_t lane = 0; lane < call.frame.lanes; ++lane) {
        *(call.frame.lines ? call.output.row(lane) + row : call.output.row(row) + lane) = kNaN;
      }
    }
  }

  template <class Element>
  void scan_across(const Inputs inputs, const Tile output, size_t first, size_t end, size_t lanes,
                   Cell* cells, size_t pitch, bool totals_only, Lookahead& lookahead) const {
    const Settings settings = this->settings_;
    Lookahead ahead = lookahead;
    for_each_abreast<kPaired<State>>(
        lanes, [&]<size_t kCount>(size_t first_lane) LAZARR_LAMBDA_INLINE {
          State states[kCount];
          for_each_vector<kCount>([&](size_t index) LAZARR_LAMBDA_INLINE {
            states[index] = read_state<State, Across>(cells + first_lane + index * kWidth, pitch);
          });
          for (size_t row = first; row < end; ++row) {
            for_each_vector<kCount>([&](size_t index) LAZARR_LAMBDA_INLINE {
              const size_t lane = first_lane + index * kWidth;
              State& state = states[index];
              push(state, sample_at<State, Element, Across>(inputs, row, lane), settings);
              if (!totals_only)
                store(output.row(row) + lane, result_of(state, settings, lanes - lane));
            });
            ahead.advance<kCount * kWidth>();
          }
          for_each_vector<kCount>([&](size_t index) LAZARR_LAMBDA_INLINE {
            write_state<Across>(cells + first_lane + index * kWidth, pitch, states[index]);
          });
        });
    lookahead = ahead;
  }

  template <class NarrowState>
  void scan_narrow(Call& call) const {
    using Wide = Vector<Cell, 2 * kWidth>;
    const Settings settings = this->settings_;
    const Frame frame = call.frame;
    const Tile input = call.inputs[0];
    const Tile output = call.output;
    const Tile planes{call.states.data, call.states.pitch};
    Lookahead ahead = call.ahead;
    for (size_t lane = 0; lane < frame.lanes; lane += 2 * kWidth) {
      std::array<F32, kPlanes<State>> fields;
      for (size_t plane = 0; plane < fields.size(); ++plane) {
        fields[plane] = __builtin_convertvector(load<Wide>(planes.row(plane) + lane), F32);
      }
      auto state = std::bit_cast<NarrowState>(fields);
      for (size_t row = 0; row < frame.rows; ++row) {
        const F32 values = load<F32>(input.row_of<float>(row) + lane);
        store(output.row_of<float>(row) + lane, state.next(values, settings));
        ahead.advance<2 * kWidth>();
      }
      fields = std::bit_cast<decltype(fields)>(state);
      for (size_t plane = 0; plane < fields.size(); ++plane) {
        store(planes.row(plane) + lane, __builtin_convertvector(fields[plane], Wide));
      }
    }
    call.ahead = ahead;
  }

  void scan_line(Call& call, size_t line, size_t first, size_t end, Cell* cells) const {
    const Inputs inputs = call.inputs;
    const Settings settings = this->settings_;
    Cell* const output = call.output.row(line);
    State state = read_state<State, Single>(cells, call.states.pitch);
    if constexpr (kScansAlong) {
      const size_t vectors = (end - first) / kWidth;
      state.scan_along(inputs[0].row(line) + first, vectors, output + first, call.ahead);
      first += vectors * kWidth;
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
    scan_across<Cell>(inputs, results, 0, length, kSegments, cells, kSegments, true, call.ahead);
#pragma GCC unroll 1
    for (size_t segment = 0; segment < kSegments; ++segment) {
      const State total = read_state<State, Single>(cells + segment, kSegments);
      write_state<Single>(cells + segment, kSegments, state);
      LAZARR_TARGET::merge(state, total, this->settings_);
    }
    if (totals_only_) return state;

    scan_across<Cell>(inputs, results, 0, length, kSegments, cells, kSegments, false, call.ahead);
    transpose(results.data, kSegments, length, kSegments, call.output.row(line) + first,
              segment_pitch);
    return state;
  }

  size_t arity_;
  bool totals_only_;
};

}  // namespace lazarr::LAZARR_TARGET
