#include "program/instruction.hpp"

namespace lazarr {

double Instruction::setting(std::string_view name, double otherwise) const {
  for (const auto& [key, value] : settings) {
    if (key == name) return value;
  }
  return otherwise;
}

}  // namespace lazarr
