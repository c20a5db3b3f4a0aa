#pragma once

#include <array>

#include "program/step.hpp"

namespace lazarr::LAZARR_TARGET {

inline constexpr size_t kMaxSeries = 2;

// The rows that one result is taken over, counted from the first of the history. From each result
// to the next, neither end falls.
struct Span {
  size_t start;
  size_t end;
};

// A stretch of rows for a window to move over, across lanes.
struct Slide {
  // For each input: the window - 1 rows before the first, and the rows themselves.
  std::array<Tile, kMaxSeries> history;
  std::array<Tile, kMaxSeries> current;
  Tile output;
  size_t rows;
  size_t lanes;
  Cell* scratch;
  Lookahead* ahead;
  // One for each row, if the window has spans.
  const Span* spans;
};

// A stretch of one lane. Each input holds window - 1 values of history, then `rows` values, then
// at least kPadding cells that mean nothing. The inputs are scratch, and may be changed.
struct LineSlide {
  std::array<Cell*, kMaxSeries> inputs;
  Cell* output;
  size_t rows;
  Cell* scratch;
  Lookahead* ahead;
  // One for each row, if the window has spans.
  const Span* spans;
};

// The driver of trailing windows. Its state is the last window - 1 rows, NaN at first, so a kernel
// has no state of its own and no edge to test for.
class Window : public Step {
 public:
  // With `takes_narrow`, slide() may be given narrow tiles. The history is then narrow too, if the
  // setting "float32" says that the input's values fit.
  explicit Window(const Instruction& instruction, bool takes_narrow = false)
      : Window(instruction, takes_narrow, false) {}

  // A window with spans covers only a part of its rows, which its last input gives for each result:
  // an integer whose upper half is the part's start and whose lower half is its end, both counted
  // from the window's oldest row. It is the same in all lanes. Its segments() must be 0.
  static constexpr struct WithSpans {
  } kSpans{};
  Window(const Instruction& instruction, WithSpans) : Window(instruction, false, true) {}

  Needs needs() const override;
  size_t scratch_cells(const Frame& frame, size_t groups) const final;
  void reset(const States& states, size_t lanes) const final;
  void run(Call& call) const override;

 protected:
  Window(const Instruction& instruction, bool takes_narrow, bool has_spans);

  virtual void slide(const Slide& slide) const = 0;
  virtual size_t slide_scratch(size_t rows, size_t lanes) const = 0;
  // How many rows slide() takes at a time.
  virtual size_t block_rows() const { return window(); }

  // By default a line is cut into segments(), which slide() takes as lanes.
  virtual void slide_line(const LineSlide& line) const;
  virtual size_t line_scratch(size_t rows) const;
  // A multiple of kPadding, or 0 if slide_line() does not cut lines.
  virtual size_t segments() const { return kPadding; }

  size_t window() const { return reach_ + 1; }
  size_t reach() const { return reach_; }
  size_t series() const { return series_; }
  bool has_spans() const { return has_spans_; }

 private:
  // `Kept` is what the history holds: Cell, or float if it is narrow.
  template <class Kept>
  void run_across(Call& call, const Span* spans) const;
  template <class Kept>
  void run_line(Call& call, size_t lane, const Span* spans) const;
  template <class Kept>
  void run_segments(Call& call, size_t lane, size_t length) const;
  // Where a line's segments go in scratch, as lanes.
  Slide segmented(size_t length, Cell* scratch, Lookahead* ahead) const;
  // Room for one input of a line.
  size_t line_cells(size_t rows) const;
  size_t span_cells(size_t rows) const;
  void read_spans(const Call& call, Span* spans) const;

  size_t reach_;
  size_t series_;
  bool takes_narrow_;
  bool keeps_narrow_;
  bool has_spans_;
};

}  // namespace lazarr::LAZARR_TARGET
