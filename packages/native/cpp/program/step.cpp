#include "program/step.hpp"

namespace lazarr {

void Step::merge(const States&, const States&, size_t) const {
  fail(Code::kInvalidArgument, "this state cannot be merged");
}

void Step::finish(Call&) const { fail(Code::kInvalidArgument, "only a fold can be finished"); }

}  // namespace lazarr
