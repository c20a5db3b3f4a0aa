#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/dtype.hpp"

namespace lazarr {

// One line of a program, as JavaScript wrote it. Instruction i of a list defines value i.
struct Instruction {
  std::string op;
  // Earlier values of the same list.
  std::vector<size_t> inputs;
  // The array that a load or store touches, and its dtype. An index has strides but no array.
  std::optional<size_t> operand;
  std::optional<DType> dtype;
  // The state that a fold, scan or window keeps, or that "finish" reads.
  std::optional<size_t> state;
  std::vector<std::pair<std::string, double>> settings;
  // Cells of any number, such as quantiles or bin edges.
  std::vector<double> table;
  // A method's name or an error's message.
  std::string text;

  double setting(std::string_view name, double otherwise) const;
};

// The body runs over every row of a matrix of rows × lanes. The epilogue then runs over the rows
// of the result (one per group), and turns the folds' states into values.
struct ProgramText {
  std::vector<Instruction> body;
  std::vector<Instruction> epilogue;
};

}  // namespace lazarr
