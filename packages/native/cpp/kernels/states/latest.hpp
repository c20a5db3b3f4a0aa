#pragma once

#include "kernels/states/state.hpp"

namespace lazarr::LAZARR_TARGET {

// A fill without a limit, which has no gaps to count.
struct Latest {
  static constexpr bool kScansWithinVectors = true;

  F64 value = splat(kNaN);

  void push(const Sample& sample) { merge({sample.x}); }
  void merge(const Latest& later) { value = select(is_present(later.value), later.value, value); }
  F64 result(const Settings&) const { return value; }
};

}  // namespace lazarr::LAZARR_TARGET
