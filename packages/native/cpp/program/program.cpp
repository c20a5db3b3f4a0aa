#include "program/program.hpp"

#include <algorithm>

namespace lazarr {
namespace {

// The index of the last instruction that reads each value; its own if none does.
std::vector<size_t> last_uses(const std::vector<Instruction>& instructions) {
  std::vector<size_t> last(instructions.size());
  for (size_t index = 0; index < instructions.size(); ++index) {
    last[index] = index;
    check_argument(instructions[index].inputs.size() <= kMaxInputs, "too many inputs");
    for (const size_t input : instructions[index].inputs) {
      check_argument(input < index, "an instruction may read only earlier values");
      last[input] = index;
    }
  }
  return last;
}

}  // namespace

Program::Program(const ProgramText& text)
    : body_(compile(text.body, false)), epilogue_(compile(text.epilogue, true)) {}

// Registers are reused as soon as their value is dead, so a long chain stays in the L1 cache.
std::vector<Program::Line> Program::compile(const std::vector<Instruction>& instructions,
                                            bool in_epilogue) {
  std::vector<size_t> last_use = last_uses(instructions);
  std::vector<size_t> free_registers;
  size_t taken = 0;
  std::vector<Line> lines;
  for (size_t index = 0; index < instructions.size(); ++index) {
    const std::vector<size_t>& inputs = instructions[index].inputs;
    Line& line = lines.emplace_back(compile_line(instructions[index], in_epilogue));
    if (free_registers.empty()) free_registers.push_back(taken++);
    line.output = free_registers.back();
    free_registers.pop_back();

    const Needs needs = line.step ? line.step->needs() : Needs();
    line.inputs.fill(line.output);
    for (size_t slot = 0; slot < kMaxInputs && !inputs.empty(); ++slot) {
      Line& source = lines[inputs[slot < inputs.size() ? slot : 0]];
      line.inputs[slot] = source.output;
      source.forms.narrow = std::min(source.forms.narrow, needs.forms[slot].narrow);
      source.forms.level &= needs.forms[slot].level;
    }
    if (!in_epilogue) {
      const std::optional<DType> dtype = instructions[index].dtype;
      only_folds_ &= needs.folds_in_place || instructions[index].op == "index" ||
                     (index == 0 && (dtype == DType::kFloat64 || dtype == DType::kFloat32));
    }

    const auto free_if_dead = [&](size_t value) {
      if (last_use[value] != index) return;
      free_registers.push_back(lines[value].output);
      last_use[value] = instructions.size();
    };
    std::ranges::for_each(inputs, free_if_dead);
    free_if_dead(index);
  }
  registers_ = std::max(registers_, taken);
  return lines;
}

Program::Line Program::compile_line(const Instruction& instruction, bool in_epilogue) {
  Line line;
  line.state = instruction.state;
  if (instruction.op == "finish") {
    check_argument(in_epilogue && line.state && *line.state < states_.size(),
                   "finish belongs in the epilogue, and needs a state of the body");
    return line;
  }

  line.step = LAZARR_DISPATCH(make_step)(instruction);
  const Needs needs = line.step->needs();
  check_argument(
      !in_epilogue || !(needs.planes > 0 || needs.whole_lanes || needs.lines_only || needs.grouped),
      "this instruction belongs in the body");
  add_needs(needs);
  steps_looking_ahead_ += needs.looks_ahead && !in_epilogue;

  check_argument(line.state == (needs.planes > 0 ? std::optional(states_.size()) : std::nullopt),
                 "the instructions that keep a state must number them in order");
  if (line.state)
    states_.push_back({line.step.get(), needs.planes, needs.grouped || needs.chooses_groups,
                       needs.narrow_planes});

  line.operand = instruction.operand;
  check_argument(line.operand == (needs.operand ? std::optional(operands_.size()) : std::nullopt),
                 "the instructions that take an operand must number them in order");
  if (line.operand) {
    operands_.push_back({instruction.dtype, needs.writes, in_epilogue, needs.grouped});
  }
  return line;
}

void Program::add_needs(const Needs& needs) {
  needs_.grouped |= needs.grouped;
  needs_.chooses_groups |= needs.chooses_groups;
  needs_.prefers_across |= needs.prefers_across;
  if (needs.planes > 0) {
    needs_.suits_short_lines =
        needs.suits_short_lines && (states_.empty() || needs_.suits_short_lines);
  }
  needs_.lines_only |= needs.lines_only;
  needs_.whole_lanes |= needs.whole_lanes;
  needs_.rows_across = std::max(needs_.rows_across, needs.rows_across);
  needs_.rows_in_line = std::max(needs_.rows_in_line, needs.rows_in_line);
}

size_t Program::state_cells(size_t state, size_t groups, size_t lanes) const {
  check_argument(state < states_.size(), "the program has no such state");
  const StateUse& use = states_[state];
  const size_t per_lane = checked_product(use.grouped ? groups : 1, use.planes);
  return checked_product(use.narrow ? ceil_div(per_lane, 2) : per_lane, States::pitch_for(lanes));
}

States Program::view_states(size_t state, std::span<Cell> cells, size_t groups,
                            size_t lanes) const {
  check_argument(cells.size() == state_cells(state, groups, lanes), "a state has the wrong size");
  const StateUse& use = states_[state];
  return {cells.data(), use.grouped ? groups : 1, use.planes, States::pitch_for(lanes), use.narrow};
}

}  // namespace lazarr
