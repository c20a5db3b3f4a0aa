#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

namespace lazarr {

enum class Code { kInvalidArgument, kUnsupported, kCorruptData, kMemoryLimit, kOverflow, kIo };

// Reaches JavaScript as a LazarrError.
class Error : public std::runtime_error {
 public:
  Error(Code code, const std::string& message) : std::runtime_error(message), code_(code) {}

  const char* code_name() const;

 private:
  Code code_;
};

// Out of line, so that a check in a hot function costs only its branch.
[[noreturn]] void fail(Code code, const char* message);
[[noreturn]] void fail(Code code, const std::string& message);

inline void check_argument(bool holds, const char* message) {
  if (!holds) [[unlikely]] {
    fail(Code::kInvalidArgument, message);
  }
}

}  // namespace lazarr
