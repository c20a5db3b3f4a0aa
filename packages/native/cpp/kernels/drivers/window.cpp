#include "kernels/drivers/window.hpp"

#include <algorithm>

#include "simd/transpose.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

constexpr size_t kMaxWindow = size_t{1} << 40;
// Beyond this, 16 lanes of a window take too much memory, and it is cut from lines instead.
constexpr size_t kLongestAcross = 4096;
constexpr size_t kTallEnough = 200;

template <class From, class To>
void copy_row(const From* from, size_t lanes, To* to) {
  for (size_t lane = 0; lane < lanes; lane += kWidth) {
    store(to + lane, convert<To>(load<Vector<From>>(from + lane)));
  }
}

Tile history_in(const States& states) { return {states.data, states.pitch, states.narrow}; }

}  // namespace

Window::Window(const Instruction& instruction, bool takes_narrow, bool has_spans)
    : reach_(to_size(instruction.setting("window", 0)) - 1),
      series_(instruction.inputs.size() - has_spans),
      takes_narrow_(takes_narrow),
      keeps_narrow_(takes_narrow && instruction.setting("float32", 0) != 0),
      has_spans_(has_spans) {
  check_argument(reach_ < kMaxWindow, "a window must be from 1 to 2^40 long");
  check_argument(series_ >= 1 && series_ <= kMaxSeries, "a window takes one or two inputs");
}

Needs Window::needs() const {
  // Whole blocks, and enough of them that saving the history is a small part of the work. Across
  // lanes, long windows would rather have wide tiles.
  const size_t blocks = std::max<size_t>(4, 32 / window());
  const bool is_long = window() > kLongestAcross;
  const Forms of_series{takes_narrow_ ? Narrow::kAcross : Narrow::kNever};
  std::array forms{of_series, of_series, of_series};
  if (has_spans_) forms[series_] = {.level = true};
  return {
      .planes = std::max<size_t>(series_ * reach_, 1),
      .narrow_planes = keeps_narrow_,
      .prefers_across = true,
      .lines_only = is_long,
      .forms = forms,
      .looks_ahead = true,
      .rows_across = round_up(std::min(blocks * block_rows(), kTallEnough), block_rows()),
      .rows_in_line = (is_long ? 1 : 2 * blocks) * block_rows() * std::max(segments(), kPadding)};
}

size_t Window::line_cells(size_t rows) const {
  return round_up(reach_ + rows + segments() + kPadding, kPadding);
}

size_t Window::span_cells(size_t rows) const {
  return has_spans_ ? round_up(2 * rows, kPadding) : 0;
}

// Unpacks the spans. Whatever the input holds, they come out in order and inside their windows.
void Window::read_spans(const Call& call, Span* spans) const {
  const Tile packed = call.inputs[series_];
  const size_t step = call.frame.lines ? !packed.level : packed.pitch;
  Span span{};
  for (size_t row = 0; row < call.frame.rows; ++row) {
    const auto halves = load<uint64_t>(packed.data + row * step);
    span.start = std::max(span.start, row + std::min<size_t>(halves >> 32, window()));
    span.end =
        std::max({span.end, span.start, row + std::min<size_t>(halves & UINT32_MAX, window())});
    spans[row] = span;
  }
}

size_t Window::scratch_cells(const Frame& frame, size_t) const {
  if (!frame.lines) return span_cells(frame.rows) + slide_scratch(frame.rows, frame.lanes);
  return span_cells(frame.rows) + series_ * line_cells(frame.rows) + line_scratch(frame.rows);
}

void Window::reset(const States& states, size_t lanes) const {
  const size_t padded = std::min(round_up(lanes, kPadding), states.pitch);
  const Tile history = history_in(states);
  visit_element(history, [&]<class Kept>(Kept) {
    for (size_t plane = 0; plane < states.planes; ++plane) {
      std::fill_n(history.row_of<Kept>(plane), padded, static_cast<Kept>(kNaN));
    }
  });
}

void Window::run(Call& call) const {
  Span* const spans = has_spans_ ? reinterpret_cast<Span*>(call.scratch) : nullptr;
  if (spans) read_spans(call, spans);
  visit_element(history_in(call.states), [&]<class Kept>(Kept) {
    if (!call.frame.lines) return run_across<Kept>(call, spans);
    const size_t rows = call.frame.rows;
    const size_t length = segments() > 0 && rows % segments() == 0 ? rows / segments() : 0;
    for (size_t lane = 0; lane < call.frame.lanes; ++lane) {
      length > reach_ ? run_segments<Kept>(call, lane, length) : run_line<Kept>(call, lane, spans);
    }
  });
}

template <class Kept>
void Window::run_across(Call& call, const Span* spans) const {
  const size_t rows = call.frame.rows;
  const size_t lanes = call.frame.lanes;
  const Tile first = history_in(call.states);
  const std::array history{first, first.from((series_ - 1) * reach_, 0)};
  slide({history,
         {call.inputs[0], call.inputs[series_ - 1]},
         call.output,
         rows,
         lanes,
         call.scratch + span_cells(rows),
         &call.ahead,
         spans});
  if (call.last) return;

  for (size_t series = 0; series < series_; ++series) {
    const Tile kept = history[series];
    const Tile input = call.inputs[series];
    size_t row = 0;
    for (; row + rows < reach_; ++row) {
      copy_row(kept.row_of<Kept>(row + rows), lanes, kept.row_of<Kept>(row));
    }
    visit_element(input, [&]<class Element>(Element) {
      for (; row < reach_; ++row) {
        copy_row(input.row_of<Element>(row + rows - reach_), lanes, kept.row_of<Kept>(row));
      }
    });
  }
}

template <class Kept>
void Window::run_line(Call& call, size_t lane, const Span* spans) const {
  const size_t rows = call.frame.rows;
  const size_t pitch = call.states.pitch;
  const size_t cells = line_cells(rows);
  Cell* const scratch = call.scratch + span_cells(rows);
  const std::array inputs{scratch, scratch + (series_ - 1) * cells};
  for (size_t series = 0; series < series_; ++series) {
    Kept* const history = history_in(call.states).row_of<Kept>(series * reach_) + lane;
    Cell* const joined = inputs[series];
    for (size_t row = 0; row < reach_; ++row) joined[row] = history[row * pitch];
    std::copy_n(call.inputs[series].row(lane), rows, joined + reach_);
    std::fill(joined + reach_ + rows, joined + cells, kNaN);
    for (size_t row = 0; row < reach_; ++row)
      history[row * pitch] = static_cast<Kept>(joined[rows + row]);
  }
  slide_line({inputs, call.output.row(lane), rows, scratch + series_ * cells, &call.ahead, spans});
}

size_t Window::line_scratch(size_t rows) const {
  const size_t length = ceil_div(rows, segments());
  return (series_ * (reach_ + length) + length) * segments() + slide_scratch(length, segments());
}

Slide Window::segmented(size_t length, Cell* scratch, Lookahead* ahead) const {
  const Tile first{scratch, segments()};
  const Tile last = first.from((series_ - 1) * (reach_ + length), 0);
  const Tile output = last.from(reach_ + length, 0);
  return {{first, last}, {first.from(reach_, 0), last.from(reach_, 0)},
          output,        length,
          segments(),    output.row(length),
          ahead};
}

// A line that divides evenly needs no copy: each segment's history is the end of the one before.
template <class Kept>
void Window::run_segments(Call& call, size_t lane, size_t length) const {
  const Slide cut = segmented(length, call.scratch, &call.ahead);
  const size_t lanes = cut.lanes;
  const size_t pitch = call.states.pitch;
  const auto segment_pitch = static_cast<ptrdiff_t>(length);
  const auto tile_pitch = static_cast<ptrdiff_t>(lanes);
  for (size_t series = 0; series < series_; ++series) {
    Kept* const kept = history_in(call.states).row_of<Kept>(series * reach_) + lane;
    const Tile current = cut.current[series];
    transpose(call.inputs[series].row(lane), segment_pitch, lanes, length, current.data,
              tile_pitch);
    Cell* const history = cut.history[series].data;
    const Cell* const ends = current.row(length - reach_);
    copy_row(ends - 1, reach_ * lanes, history);
    for (size_t row = 0; row < reach_; ++row) {
      history[row * lanes] =
          std::exchange(kept[row * pitch], static_cast<Kept>(ends[row * lanes + lanes - 1]));
    }
  }
  slide(cut);
  transpose(cut.output.data, tile_pitch, length, lanes, call.output.row(lane), segment_pitch);
}

void Window::slide_line(const LineSlide& line) const {
  const size_t length = ceil_div(line.rows, segments());
  const Slide cut = segmented(length, line.scratch, line.ahead);
  const auto segment_pitch = static_cast<ptrdiff_t>(length);
  const auto tile_pitch = static_cast<ptrdiff_t>(cut.lanes);
  for (size_t series = 0; series < series_; ++series) {
    transpose(line.inputs[series], segment_pitch, cut.lanes, reach_ + length,
              cut.history[series].data, tile_pitch);
  }
  slide(cut);
  // The segments may overrun the output, so they are put together in the input, which is longer and
  // no longer needed.
  transpose(cut.output.data, tile_pitch, length, cut.lanes, line.inputs[0], segment_pitch);
  std::copy_n(line.inputs[0], line.rows, line.output);
}

}  // namespace lazarr::LAZARR_TARGET
