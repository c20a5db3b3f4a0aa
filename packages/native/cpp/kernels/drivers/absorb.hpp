#pragma once

// Folds a stretch of one lane, with the vectors along it.

#include "kernels/drivers/abreast.hpp"

namespace lazarr::LAZARR_TARGET {

// The part of a line from `first` to `end`. Its length is a multiple of kPadding.
struct Stretch {
  Inputs inputs;
  size_t line;
  size_t first;
  size_t end;
};

// The values are dealt out to the same number of states whatever the vectors' width, which hides
// the latency of a push and fixes the order of the additions.
template <class State, class Element>
LAZARR_INLINE State total_of(const Stretch stretch, const Settings settings) {
  constexpr size_t kPartials = kPlanes<State> <= 4 ? 32 : kPadding;
  constexpr size_t kVectors = kPartials / kWidth;
  constexpr size_t kFewestVectors = kPadding / kWidth;
  const auto& [inputs, line, first, end] = stretch;
  State partials[kVectors];
  const auto merge_down = [&](size_t from, size_t to) LAZARR_LAMBDA_INLINE {
#pragma GCC unroll 4
    for (size_t half = from / 2; half >= to; half /= 2) {
#pragma GCC unroll 8
      for (size_t index = 0; index < half; ++index) {
        merge(partials[index], partials[index + half], settings);
      }
    }
  };

  const size_t steps = (end - first) / kPartials;
  Prefetcher idle;
  push_abreast<Element>(partials, inputs, {line, first, 0, kPartials, steps}, settings, idle);
  merge_down(kVectors, kFewestVectors);
  for (size_t at = first + steps * kPartials; at < end; at += kPadding) {
#pragma GCC unroll 4
    for (size_t index = 0; index < kFewestVectors; ++index) {
      push(partials[index], sample_at<State, Element, Across>(inputs, line, at + index * kWidth),
           settings);
    }
  }
  merge_down(kFewestVectors, 1);
  return combine_lanes(partials[0], [&](State earlier, const State& later) LAZARR_LAMBDA_INLINE {
    merge(earlier, later, settings);
    return earlier;
  });
}

// The least position at which the stretch holds `value`, or infinity if it does not.
template <class State, class Element>
LAZARR_INLINE F64 least_position_of(double value, const Stretch stretch, Prefetcher& shared) {
  constexpr size_t kBatch = 8 * kWidth;
  Prefetcher ahead = shared;
  F64 least = splat(kInfinity);
  const auto sample = [&](size_t at) LAZARR_LAMBDA_INLINE {
    return sample_at<State, Element, Across>(stretch.inputs, stretch.line, at);
  };
  for (size_t first = stretch.first; first < stretch.end; first += kBatch) {
    const size_t end = std::min(first + kBatch, stretch.end);
    if (end == first + kBatch) {
      // Positions are read only in the few batches that hold the value.
      Mask is_absent = ~Mask{};
#pragma GCC unroll 8
      for (size_t at = 0; at < kBatch; at += kWidth) {
        is_absent &= sample(first + at).x != value;
        ahead.advance();
      }
      if (!any(~is_absent)) continue;
    }
    for (size_t at = first; at < end; at += kWidth) {
      least = lesser(select(sample(at).x == value, sample(at).position, splat(kInfinity)), least);
    }
  }
  shared = ahead;
  return combine_lanes(least, [](F64 a, F64 b) { return lesser(a, b); });
}

// Merges the stretch into the state at `cells`.
template <class State, class Element>
[[gnu::noinline]] void absorb(const Stretch& stretch, Cell* cells, size_t pitch,
                              const Settings& settings, Prefetcher& ahead) {
  State state = read_state<State, Single>(cells, pitch);
  if constexpr (reads_of<State>() == Reads::kValueAndPosition) {
    // Most stretches hold no new extremum, and one that does is in the cache by then.
    const F64 best = total_of<typename State::Screen, Element>(stretch, settings).value;
    if (!state.could_take(best)) return;
    state.merge({splat(best[0]), least_position_of<State, Element>(best[0], stretch, ahead)});
  } else {
    merge(state, total_of<State, Element>(stretch, settings), settings);
    settle(state);
  }
  write_state<Single>(cells, pitch, state);
}

}  // namespace lazarr::LAZARR_TARGET
