#pragma once

#include "kernels/states/state.hpp"

namespace lazarr::LAZARR_TARGET {

// The length of the run of true values that ends at the latest one. Zero and NaN are false.
struct RunLength {
  static constexpr Reads kReads = Reads::kValue;

  F64 length{};
  // Where this equals `length`, no value was false, so a run from before goes on through them all.
  F64 count{};

  void push(const Sample& sample) {
    length = select(abs(sample.x) > 0, length + 1, F64{});
    count += 1;
  }
  void merge(const RunLength& later) {
    length = select(later.length == later.count, length + later.length, later.length);
    count += later.count;
  }
  F64 result(const Settings&) const { return length; }
};

}  // namespace lazarr::LAZARR_TARGET
