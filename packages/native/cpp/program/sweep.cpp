#include "program/sweep.hpp"

#include <algorithm>

#include "core/poison.hpp"

namespace lazarr {
namespace {

// Smaller arrays are too short a run for fetching ahead to pay.
constexpr size_t kLeastCellsToPrefetch = 4 << 10;

template <class T>
size_t padded_bytes(size_t count) {
  return round_up(checked_product(count, sizeof(T)), kPadding * sizeof(Cell)) + kRedZone;
}

// Stores that bypass the cache are not ordered with others, such as the one that ends a job.
void finish_streaming() {
#if defined(__x86_64__)
  __builtin_ia32_sfence();
#endif
}

// Where each part of the scratch starts.
struct ScratchLayout {
  ScratchLayout(const Program& program, const Tiling& tiling)
      : states(padded_bytes<Tile>(program.registers())),
        labels(states + padded_bytes<States>(program.states().size())),
        registers(labels + (program.needs().grouped ? padded_bytes<int32_t>(tiling.body.rows) : 0)),
        step_scratch(registers + checked_product(program.registers(),
                                                 padded_bytes<Cell>(tiling.register_cells))),
        local_states(step_scratch + padded_bytes<Cell>(tiling.step_scratch_cells)) {}

  size_t states;
  size_t labels;
  size_t registers;
  size_t step_scratch;
  size_t local_states;
};

}  // namespace

size_t Sweep::scratch_bytes(const Program& program, const Tiling& tiling, size_t groups,
                            bool local_states) {
  size_t bytes = ScratchLayout(program, tiling).local_states;
  for (size_t state = 0; local_states && state < program.states().size(); ++state) {
    bytes += padded_bytes<Cell>(program.state_cells(state, groups, tiling.strip_lanes));
    check_argument(bytes <= kMaxSize, "a size is too large");
  }
  return bytes;
}

Sweep::Sweep(const Run& run, std::span<std::byte> scratch)
    : run_(run), program_(run.program_), tiling_(*run.tiling_) {
  const ScratchLayout layout(program_, tiling_);
  tiles_ = reinterpret_cast<Tile*>(scratch.data());
  states_ = reinterpret_cast<States*>(scratch.data() + layout.states);
  labels_ = reinterpret_cast<int32_t*>(scratch.data() + layout.labels);
  registers_ = reinterpret_cast<Cell*>(scratch.data() + layout.registers);
  step_scratch_ = reinterpret_cast<Cell*>(scratch.data() + layout.step_scratch);
  local_states_ = reinterpret_cast<Cell*>(scratch.data() + layout.local_states);

  poison(scratch.data(), scratch.size());
  unpoison(tiles_, program_.registers() * sizeof(Tile));
  unpoison(states_, program_.states().size() * sizeof(States));
  if (program_.needs().grouped) unpoison(labels_, layout.registers - layout.labels - kRedZone);
  for (size_t index = 0; index < program_.registers(); ++index) {
    unpoison(register_at(index), tiling_.register_cells * sizeof(Cell));
  }
  unpoison(step_scratch_, tiling_.step_scratch_cells * sizeof(Cell));
}

Cell* Sweep::register_at(size_t index) const {
  return registers_ + index * (tiling_.register_cells + kRedZone / sizeof(Cell));
}

void Sweep::run(size_t first_lane, size_t end_lane) {
  const Extent& extent = run_.extent_;
  const bool labelled = program_.needs().grouped && !run_.labels_.empty();
  for (size_t lane = first_lane; lane < end_lane; lane += tiling_.strip_lanes) {
    start_strip(lane, std::min(tiling_.strip_lanes, end_lane - lane));
    run_frames(program_.body(), tiling_.body, extent.rows, labelled);
    run_frames(program_.epilogue(), tiling_.epilogue, extent.result_rows, false);
  }
  if (run_.main_output_ && run_.operands_[*run_.main_output_].streamed) finish_streaming();
}

void Sweep::start_strip(size_t first_lane, size_t lanes) {
  first_lane_ = first_lane;
  lanes_ = lanes;
  const size_t groups = run_.extent_.groups;
  Cell* unused = local_states_;
  for (size_t state = 0; state < run_.states_.size(); ++state) {
    const auto& [mode, whole] = run_.states_[state];
    if (mode == StateMode::kIdle) continue;
    if (mode == StateMode::kLocal) {
      const size_t cells = program_.state_cells(state, groups, tiling_.strip_lanes);
      states_[state] = program_.view_states(state, {unused, cells}, groups, tiling_.strip_lanes);
      unpoison(unused, cells * sizeof(Cell));
      unused += round_up(cells, kPadding) + kRedZone / sizeof(Cell);
    } else {
      states_[state] = whole.from(first_lane);
    }
    if (mode != StateMode::kResume) program_.states()[state].owner->reset(states_[state], lanes);
  }
}

void Sweep::run_frames(std::span<const Program::Line> lines, const Frame& largest, size_t rows,
                       bool labelled) {
  Call call{};
  call.scratch = step_scratch_;
  for (size_t lane = 0; lane < lanes_; lane += largest.lanes) {
    for (size_t row = 0; row < rows; row += largest.rows) {
      call.frame = {row, std::min(largest.rows, rows - row), first_lane_ + lane,
                    std::min(largest.lanes, lanes_ - lane), largest.lines};
      if (labelled) call.labels = checked_labels(call.frame);
      if (&largest == &tiling_.body) look_ahead(call);
      run_frame(lines, call, row + call.frame.rows == rows);
    }
  }
}

void Sweep::run_frame(std::span<const Program::Line> lines, Call& call, bool last_rows) {
  const size_t pitch = pitch_of(call.frame);
  for (const Program::Line& line : lines) {
    call.output = tiles_[line.output] = {register_at(line.output), pitch};
    if (line.operand) {
      call.operand = &run_.operands_[*line.operand];
      if (!call.operand->bound) continue;
    }
    call.may_be_narrow =
        line.forms.narrow >= (call.frame.lines ? Narrow::kAlways : Narrow::kAcross);
    call.may_be_rounded = line.forms.narrow == Narrow::kRounded;
    call.may_be_level = line.forms.level;
    if (line.state) {
      const StateMode mode = run_.states_[*line.state].mode;
      if (mode == StateMode::kIdle) continue;
      call.states = states_[*line.state].from(call.frame.first_lane - first_lane_);
      call.last = last_rows && mode == StateMode::kLocal;
    }
    for (size_t slot = 0; slot < kMaxInputs; ++slot) call.inputs[slot] = tiles_[line.inputs[slot]];

    if (line.step) {
      line.step->run(call);
    } else {
      program_.states()[*line.state].owner->finish(call);
    }
    tiles_[line.output] = call.output;
  }
}

void Sweep::look_ahead(Call& call) const {
  const Extent& extent = run_.extent_;
  if (extent.rows * extent.lanes < kLeastCellsToPrefetch) return;
  // A fold reads a few long runs without a pause, which the CPU follows best by itself. That is
  // not so where its group keeps changing, or its tiles are transposed.
  if (program_.only_folds() && (call.labels == nullptr || is_one_run_across(call))) {
    call.ahead = {};
    return;
  }
  const auto prefetcher = [&](std::optional<size_t> index, const Frame& frame) {
    if (!index || frame.lanes == 0 || run_.operands_[*index].streamed) return Prefetcher();
    return Prefetcher(run_.operands_[*index], size_of(*program_.operands()[*index].dtype), frame);
  };
  Frame next = call.frame;
  next.first_row += next.rows;
  if (next.first_row == extent.rows) {
    next.first_row = 0;
    next.first_lane += next.lanes;
    next.lanes = std::min(tiling_.body.lanes, extent.lanes - next.first_lane);
  }
  next.rows = std::min(tiling_.body.rows, extent.rows - next.first_row);
  const Prefetcher output = prefetcher(run_.main_output_, call.frame);
  const bool ends_strip = next.first_row == 0;
  const size_t cells = call.frame.height() * round_up(call.frame.width(), kPadding);
  call.ahead = {prefetcher(run_.main_input_, next),
                ends_strip && output.is_done() ? carried_states(next) : output};
  call.ahead.spread_over(cells * program_.steps_looking_ahead());
}

bool Sweep::is_one_run_across(const Call& call) const {
  const Frame& frame = call.frame;
  return !frame.lines && !run_.has_dense_rows() && call.labels[0] == call.labels[frame.rows / 2];
}

// Prefetches the largest state that is carried between runs, which is a window's if there is one.
// The CPU follows the few planes of a smaller state by itself.
Prefetcher Sweep::carried_states(const Frame& frame) const {
  const States* largest = nullptr;
  for (const auto& [mode, states] : run_.states_) {
    const bool is_carried = mode == StateMode::kFresh || mode == StateMode::kResume;
    if (is_carried && states.groups == 1 && (!largest || states.planes > largest->planes)) {
      largest = &states;
    }
  }
  return largest && frame.lanes > 0 ? Prefetcher(*largest, frame) : Prefetcher();
}

// Checks a copy, since the labels' own memory could be shared with an output.
const int32_t* Sweep::checked_labels(const Frame& frame) {
  const auto groups = static_cast<uint32_t>(std::min<size_t>(run_.extent_.groups, INT32_MAX));
  const std::span copy(labels_, frame.rows);
  std::copy_n(run_.labels_.data() + frame.first_row, frame.rows, copy.data());
  uint32_t out_of_range = 0;
  for (const int32_t label : copy) out_of_range |= static_cast<uint32_t>(label) + 1 > groups;
  check_argument(out_of_range == 0, "a label is out of range");
  return labels_;
}

}  // namespace lazarr
