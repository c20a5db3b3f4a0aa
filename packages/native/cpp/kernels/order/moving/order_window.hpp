#pragma once

#include "kernels/drivers/window.hpp"
#include "kernels/order/lines.hpp"

namespace lazarr::LAZARR_TARGET {

// The spans of a stretch of a line, counted from its own first row. Empty for a plain window.
struct Spans {
  const Span* all;
  size_t first;

  explicit operator bool() const { return all != nullptr; }
  Span operator[](size_t result) const {
    return {all[first + result].start - first, all[first + result].end - first};
  }
};

// A window that orders its values, by one of two methods. A short window takes O(w) work for a
// whole vector of lanes. A long window sorts a stretch of one lane, and then moves over the ranks
// in O(log w).
template <class T>
class OrderWindow : public Window {
 public:
  Needs needs() const override {
    Needs needs = Window::needs();
    if (is_long_) needs.rows_across = needs.rows_in_line = stretch();
    if (is_long_ && !needs.lines_only) needs.rows_in_line *= 4;
    needs.prefers_across = !is_long_;
    return needs;
  }

 protected:
  explicit OrderWindow(const Instruction& instruction)
      : Window(instruction, false, instruction.op.starts_with("span.")),
        least_count_(std::max(1.0, instruction.setting("minCount", 0))) {
    check_argument(series() == kInputs<T>, "a window has the wrong inputs");
    if (window() > kLongest)
      fail(Code::kUnsupported, "an ordered window must be at most 2^28 long");
  }

  virtual void slide_short(const Slide& slide) const = 0;
  virtual size_t short_scratch(size_t rows) const = 0;
  virtual size_t short_segments() const { return kPadding; }
  // The line is a copy, and holds reach() rows of history. The output is padded. A window with
  // spans is always long.
  virtual void slide_long(const Line<T>& line, Spans spans, Cell* output, Cell* scratch) const = 0;
  virtual size_t long_scratch(size_t line_rows) const = 0;

  double least_count_;
  bool is_long_ = false;

 private:
  // So that the ranks in a stretch fit in 32 bits.
  static constexpr size_t kLongest = size_t{1} << 28;

  // The results that one sort serves. More would waste less on the history, but sort more slowly.
  size_t stretch() const { return round_up(4 * window(), kPadding); }

  size_t segments() const final { return is_long_ ? 0 : short_segments(); }

  size_t slide_scratch(size_t rows, size_t) const final {
    if (!is_long_) return short_scratch(rows);
    return LineBlock<T>::cells_for(reach() + rows) + line_block_cells(rows) + line_scratch(rows);
  }

  size_t line_scratch(size_t rows) const final {
    return is_long_ ? long_scratch(reach() + std::min(rows, stretch()))
                    : Window::line_scratch(rows);
  }

  void slide(const Slide& slide) const final {
    if (!is_long_) return slide_short(slide);
    Scratch scratch(slide.scratch);
    const LineBlock<T> lines(scratch, reach() + slide.rows);
    const Tile results = take_line_block(scratch, slide.rows);
    for (size_t lane = 0; lane < slide.lanes; lane += kWidth) {
      lines.read(slide.history, lane, 0, reach());
      lines.read(slide.current, lane, reach(), slide.rows);
      for (size_t index = 0; index < std::min(kWidth, slide.lanes - lane); ++index) {
        advance_by_line(*slide.ahead, slide.rows);
        slide_stretches(lines[index], slide.spans, results.row(index), scratch.rest());
      }
      transpose_tile(results, kWidth, slide.rows, slide.output.from(0, lane));
    }
  }

  void slide_line(const LineSlide& line) const final {
    if (!is_long_) return Window::slide_line(line);
    slide_stretches({line.inputs[0], line.inputs[1], reach() + line.rows}, line.spans, line.output,
                    line.scratch);
  }

  void slide_stretches(const Line<T>& line, const Span* spans, Cell* output, Cell* scratch) const {
    for (size_t first = 0; first + reach() < line.rows; first += stretch()) {
      const size_t rows = std::min(reach() + stretch(), line.rows - first);
      slide_long(line.part(first, rows), {spans, first}, output + first, scratch);
    }
  }
};

}  // namespace lazarr::LAZARR_TARGET
