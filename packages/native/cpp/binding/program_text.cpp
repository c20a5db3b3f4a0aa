#include "binding/program_text.hpp"

#include "binding/arguments.hpp"

namespace lazarr::binding {
namespace {

Instruction read_instruction(Napi::Object source) {
  const auto if_present = [&](const char* key, auto read) {
    const Napi::Value value = source.Get(key);
    if (!value.IsUndefined()) read(value);
  };
  Instruction instruction;
  instruction.op = string_argument(source.Get("op"));
  for (const Napi::Value input : list_argument(source.Get("inputs"))) {
    instruction.inputs.push_back(size_argument(input));
  }
  if_present("operand", [&](Napi::Value value) { instruction.operand = size_argument(value); });
  if_present("state", [&](Napi::Value value) { instruction.state = size_argument(value); });
  if_present("text", [&](Napi::Value value) { instruction.text = string_argument(value); });
  if_present("dtype",
             [&](Napi::Value value) { instruction.dtype = parse_dtype(string_argument(value)); });
  if_present("table", [&](Napi::Value value) {
    const std::span<const double> numbers = float64_memory(value);
    instruction.table.assign(numbers.begin(), numbers.end());
  });
  if_present("settings", [&](Napi::Value value) {
    const Napi::Object settings = object_argument(value);
    for (const Napi::Value key : list_argument(settings.GetPropertyNames())) {
      const Napi::Value setting = settings.Get(key);
      if (setting.IsUndefined()) continue;
      instruction.settings.emplace_back(string_argument(key), number_argument(setting));
    }
  });
  return instruction;
}

std::vector<Instruction> read_instructions(Napi::Value list) {
  std::vector<Instruction> instructions;
  for (const Napi::Value item : list_argument(list)) {
    instructions.push_back(read_instruction(object_argument(item)));
  }
  return instructions;
}

}  // namespace

ProgramText read_program_text(Napi::Value value) {
  const Napi::Object text = object_argument(value);
  return {read_instructions(text.Get("body")), read_instructions(text.Get("epilogue"))};
}

}  // namespace lazarr::binding
