#include "kernels/order/filters/filter.hpp"

#include "kernels/registry.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

// A stage's tiles grow with its stride, but at most by this factor. Beyond that it sorts its
// history more often instead.
constexpr size_t kMostGrowth = 4;

size_t cells_of(const Frame& frame) { return frame.height() * round_up(frame.width(), kPadding); }

Tile take_tile(Scratch& scratch, const Frame& frame) {
  return {scratch.take(cells_of(frame)), round_up(frame.width(), kPadding)};
}

// Copies `rows` rows, in which source and target each take steps of their own.
void copy_rows(const Frame& frame, size_t rows, const Tile from, size_t from_row, size_t from_step,
               const Tile to, size_t to_row, size_t to_step) {
  if (!frame.lines) {
    for (size_t row = 0; row < rows; ++row) {
      std::copy_n(from.row(from_row + row * from_step), round_up(frame.lanes, kWidth),
                  to.row(to_row + row * to_step));
    }
    return;
  }
  for (size_t lane = 0; lane < frame.lanes; ++lane) {
    const Cell* const source = from.row(lane) + from_row;
    Cell* const target = to.row(lane) + to_row;
    for (size_t row = 0; row < rows; ++row) target[row * to_step] = source[row * from_step];
  }
}

// The rows of a frame that are the last of every `period`, when `before` rows came before it.
struct Every {
  Every(size_t period, size_t before, size_t rows)
      : first(period - 1 - before % period), count((before % period + rows) / period) {}

  size_t first;
  size_t count;
};

}  // namespace

FilterSettings::FilterSettings(const Instruction& instruction)
    : window(to_size(instruction.setting("window", 0))),
      quantile(Quantile::of_filter(window, to_size(instruction.setting("portion", 0)),
                                   instruction.setting("weight", 0))),
      high_pass(instruction.setting("highPass", 0) != 0),
      stride(to_size(instruction.setting("stride", 1))),
      rate(to_size(instruction.setting("rate", 1))) {
  check_argument(checked_product(stride, rate) > 0, "a filter's rate must be at least 1");
}

Filter::Filter(const Instruction& instruction)
    : settings_(instruction), window_(instruction, settings_.quantile) {}

Needs Filter::needs() const {
  Needs needs = window_.needs();
  needs.planes += 1;
  needs.rows_across *= std::min(settings_.stride, kMostGrowth);
  needs.rows_in_line *= std::min(settings_.stride, kMostGrowth);
  return needs;
}

size_t Filter::scratch_cells(const Frame& frame, size_t groups) const {
  Frame taken = frame;
  taken.rows = ceil_div(frame.rows, settings_.stride);
  return 3 * cells_of(taken) + window_.scratch_cells(taken, groups);
}

void Filter::reset(const States& states, size_t lanes) const {
  window_.reset(states, lanes);
  std::fill_n(states.data, std::min(round_up(lanes, kPadding), states.pitch), 0.0);
}

void Filter::run(Call& call) const {
  const Frame& frame = call.frame;
  // All lanes have seen the same rows.
  const size_t before = to_size(call.states.data[0]);
  std::fill_n(call.states.data, frame.lanes, static_cast<double>(before + frame.rows));

  const size_t period = settings_.stride * settings_.rate;
  if (period > 1) std::fill_n(call.output.data, frame.height() * call.output.pitch, kNaN);
  const Every taken(settings_.stride, before, frame.rows);
  if (taken.count == 0) return;

  Scratch scratch(call.scratch);
  Call inner = call;
  inner.frame.rows = taken.count;
  inner.states.data += call.states.pitch;
  inner.states.planes -= 1;
  if (settings_.stride > 1) {
    inner.inputs.fill(take_tile(scratch, inner.frame));
    copy_rows(frame, taken.count, call.inputs[0], taken.first, settings_.stride, inner.inputs[0], 0,
              1);
  }
  if (period > 1) inner.output = take_tile(scratch, inner.frame);
  const Tile delayed = take_tile(scratch, inner.frame);
  inner.scratch = scratch.rest();

  const size_t seen = before / settings_.stride;
  if (settings_.high_pass) copy_delayed(inner, seen, delayed);
  window_.run(inner);
  call.ahead = inner.ahead;
  if (settings_.high_pass) subtract_from_delayed(inner, delayed);
  if (period == 1) {
    call.output = inner.output;
    return;
  }
  const Every given(period, before, frame.rows);
  if (given.count == 0) return;
  copy_rows(frame, given.count, inner.output, Every(settings_.rate, seen, taken.count).first,
            settings_.rate, call.output, given.first, period);
}

// Copies the samples that a high-pass filter subtracts from. It must come before the window moves
// on, since the first few lie in the window's history.
void Filter::copy_delayed(const Call& inner, size_t seen, const Tile delayed) const {
  const Frame& frame = inner.frame;
  const size_t reach = settings_.window - 1;
  const size_t full_delay = settings_.delay(reach);
  const size_t settled = std::min(frame.rows, std::max(full_delay, reach - std::min(seen, reach)));
  for (size_t row = 0; row < settled; ++row) {
    const size_t delay = settings_.delay(seen + row);
    if (delay <= row) {
      copy_rows(frame, 1, inner.inputs[0], row - delay, 1, delayed, row, 1);
      continue;
    }
    const Cell* const kept = inner.states.data + (reach + row - delay) * inner.states.pitch;
    for (size_t lane = 0; lane < (frame.lines ? frame.lanes : round_up(frame.lanes, kWidth));
         ++lane) {
      *(frame.lines ? delayed.row(lane) + row : delayed.row(row) + lane) = kept[lane];
    }
  }
  if (settled == frame.rows) return;
  copy_rows(frame, frame.rows - settled, inner.inputs[0], settled - full_delay, 1, delayed, settled,
            1);
}

void Filter::subtract_from_delayed(const Call& inner, const Tile delayed) const {
  for (size_t row = 0, width = inner.frame.width(); row < inner.frame.height(); ++row) {
    const Cell* const samples = delayed.row(row);
    Cell* const results = inner.output.row(row);
    for (size_t at = 0; at < width; at += kWidth) {
      store(results + at, load(samples + at) - load(results + at));
    }
  }
}

std::span<const Entry> filter_steps() {
  static constexpr Entry kSteps[] = {{"scan.quantileFilter", make<Filter>}};
  return kSteps;
}

}  // namespace lazarr::LAZARR_TARGET
