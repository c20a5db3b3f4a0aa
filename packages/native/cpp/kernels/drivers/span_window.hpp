#pragma once

#include "kernels/drivers/merged_window.hpp"

namespace lazarr::LAZARR_TARGET {

// A window of any mergeable state whose extent differs from row to row, as a window by time does.
// Each window is a suffix of the rows before some cut, merged with the rows from the cut on. When a
// window's start passes the cut, the cut moves to the window's end and the suffixes are made anew.
// So each value is pushed at most twice, and as in MergedWindow nothing is ever subtracted.
template <class State, Gives kGives = Gives::kResult>
class SpanWindow final : public Window {
 public:
  explicit SpanWindow(const Instruction& instruction)
      : Window(instruction, kSpans), settings_(instruction) {}

 private:
  size_t segments() const override { return 0; }
  size_t slide_scratch(size_t, size_t) const override {
    return (window() + 1) * kPlanes<State> * kPadding;
  }
  size_t line_scratch(size_t) const override {
    return round_up((window() + 1) * kPlanes<State>, kPadding);
  }

  void slide(const Slide& slide) const override {
    for (size_t lane = 0; lane < slide.lanes; lane += kWidth) slide_lanes<Across>(slide, lane);
  }

  void slide_line(const LineSlide& line) const override {
    const auto rows_from = [&](size_t row) {
      return std::array{Tile{line.inputs[0] + row, 1}, Tile{line.inputs[1] + row, 1}};
    };
    slide_lanes<Single>({rows_from(0),
                         rows_from(reach()),
                         {line.output, 1},
                         line.rows,
                         1,
                         line.scratch,
                         line.ahead,
                         line.spans},
                        0);
  }

  template <class Access>
  LAZARR_INLINE void slide_lanes(const Slide slide, size_t lane) const {
    constexpr size_t kPitch = std::is_same_v<Access, Across> ? kWidth : 1;
    const Settings settings = settings_;
    const size_t history = reach();
    // Positions count back, so that the age of a result is a difference of two.
    const auto position_of = [](size_t row) {
      return splat(-static_cast<double>(static_cast<ptrdiff_t>(row)));
    };
    const auto sample = [&](size_t row) LAZARR_LAMBDA_INLINE {
      const auto read = [&](size_t series) LAZARR_LAMBDA_INLINE {
        return Access::read(lane + (row < history ? slide.history[series].row(row)
                                                  : slide.current[series].row(row - history)));
      };
      return Sample{read(0), read(1), position_of(row)};
    };
    const auto suffix_of = [&](size_t length) {
      return slide.scratch + length * kPlanes<State> * kPitch;
    };

    Lookahead ahead = *slide.ahead;
    State prefix;
    size_t cut = 0;
    size_t pushed = 0;
    write_state<Access>(suffix_of(0), kPitch, State{});
    for (size_t row = 0; row < slide.rows; ++row) {
      const auto [start, end] = slide.spans[row];
      if (start > cut) {
        State suffix;
        for (size_t length = 1; length <= end - start; ++length) {
          push_earlier(suffix, sample(end - length), settings);
          write_state<Access>(suffix_of(length), kPitch, suffix);
        }
        prefix = {};
        cut = pushed = end;
      }
      while (pushed < end) push(prefix, sample(pushed++), settings);
      State whole = read_state<State, Access>(suffix_of(cut - start), kPitch);
      LAZARR_TARGET::merge(whole, prefix, settings);
      F64 result = whole.result(settings);
      if (kGives == Gives::kAge) result -= position_of(row + history);
      Access::write(slide.output.row(row) + lane, result);
      if (kPitch > 1) ahead.advance<kWidth>();
    }
    *slide.ahead = ahead;
  }

  Settings settings_;
};

}  // namespace lazarr::LAZARR_TARGET
