#include "core/error.hpp"

namespace lazarr {

const char* Error::code_name() const {
  switch (code_) {
    case Code::kInvalidArgument:
      return "INVALID_ARGUMENT";
    case Code::kUnsupported:
      return "UNSUPPORTED";
    case Code::kCorruptData:
      return "CORRUPT_DATA";
    case Code::kMemoryLimit:
      return "MEMORY_LIMIT";
    case Code::kOverflow:
      return "OVERFLOW";
    case Code::kIo:
      break;
  }
  return "IO";
}

void fail(Code code, const char* message) { throw Error(code, message); }

void fail(Code code, const std::string& message) { throw Error(code, message); }

}  // namespace lazarr
