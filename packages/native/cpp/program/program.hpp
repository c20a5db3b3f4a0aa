#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "program/step.hpp"

namespace lazarr {

// A fused program: its steps, with a register (room for one tile) assigned to each value.
class Program {
 public:
  struct Line {
    // Null for "finish", which is the work of the step that owns the state.
    std::unique_ptr<Step> step;
    std::array<size_t, kMaxInputs> inputs{};
    size_t output = 0;
    std::optional<size_t> operand;
    std::optional<size_t> state;
    // The forms that all the readers of its value can take.
    Forms forms = kUnread;
  };
  struct OperandUse {
    std::optional<DType> dtype;
    bool written;
    bool in_epilogue;
    // Whether it has a row for each group rather than for each row of the matrix.
    bool by_group;
  };
  struct StateUse {
    const Step* owner;
    size_t planes;
    bool grouped;
    bool narrow;
  };

  // Throws unless the text is a valid program.
  explicit Program(const ProgramText& text);

  std::span<const Line> body() const { return body_; }
  std::span<const Line> epilogue() const { return epilogue_; }
  std::span<const OperandUse> operands() const { return operands_; }
  std::span<const StateUse> states() const { return states_; }
  size_t registers() const { return registers_; }
  // Whether the body only feeds one float array, and positions, to folds, which can then read it
  // where it is.
  bool only_folds() const { return only_folds_; }
  size_t steps_looking_ahead() const { return steps_looking_ahead_; }
  // What all the steps need, taken together.
  const Needs& needs() const { return needs_; }

  // The size of one state's memory.
  size_t state_cells(size_t state, size_t groups, size_t lanes) const;
  // Views `cells` as one state for all the lanes. Throws unless the size is right.
  States view_states(size_t state, std::span<Cell> cells, size_t groups, size_t lanes) const;

 private:
  std::vector<Line> compile(const std::vector<Instruction>& instructions, bool in_epilogue);
  Line compile_line(const Instruction& instruction, bool in_epilogue);
  void add_needs(const Needs& needs);

  std::vector<OperandUse> operands_;
  std::vector<StateUse> states_;
  size_t registers_ = 1;
  Needs needs_;
  bool only_folds_ = true;
  size_t steps_looking_ahead_ = 0;
  std::vector<Line> body_;
  std::vector<Line> epilogue_;
};

}  // namespace lazarr
