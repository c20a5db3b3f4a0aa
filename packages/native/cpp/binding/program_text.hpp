#pragma once

#include <napi.h>

#include "program/instruction.hpp"

namespace lazarr::binding {

ProgramText read_program_text(Napi::Value value);

}  // namespace lazarr::binding
