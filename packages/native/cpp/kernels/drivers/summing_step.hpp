#pragma once

#include <algorithm>

#include "program/step.hpp"

namespace lazarr::LAZARR_TARGET {

// A step whose state starts as zeros, and by default merges by addition.
class SummingStep : public Step {
 public:
  void reset(const States& states, size_t lanes) const final {
    const size_t padded = std::min(round_up(lanes, kPadding), states.pitch);
    for (size_t plane = 0; plane < states.groups * states.planes; ++plane) {
      std::fill_n(states.data + plane * states.pitch, padded, 0.0);
    }
  }

  void merge(const States& into, const States& later, size_t lanes) const override {
    for (size_t plane = 0; plane < into.groups * into.planes; ++plane) {
      for (size_t lane = 0; lane < lanes; ++lane) {
        into.data[plane * into.pitch + lane] += later.data[plane * later.pitch + lane];
      }
    }
  }
};

}  // namespace lazarr::LAZARR_TARGET
