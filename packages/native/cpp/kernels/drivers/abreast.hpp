#pragma once

// The inner loop of folds. `Element` is what the first input holds: Cell, or float if it is narrow.

#include "kernels/states/planes.hpp"

namespace lazarr::LAZARR_TARGET {

// Where in the tiles a loop starts, and how far it moves at each of its steps.
struct Walk {
  size_t row;
  size_t column;
  size_t down;
  size_t across;
  size_t steps;
};

// At each step, pushes kCount neighbouring vectors into as many states, which hides the latency of
// a push.
template <class Element, class State, size_t kCount>
LAZARR_INLINE void push_abreast(State (&states)[kCount], const Inputs& inputs, Walk walk,
                                const Settings& settings, Prefetcher& ahead) {
  const auto advance = [&]() __attribute__((always_inline)) {
    walk.row += walk.down;
    walk.column += walk.across;
    if (ahead.is_done()) return;
#pragma GCC unroll 1
    for (size_t index = 0; index < kCount; ++index) ahead.advance();
  };
  if constexpr (std::is_same_v<Element, float> && kCount % 2 == 0 &&
                requires { typename State::Narrow; }) {
    const auto* values = reinterpret_cast<const float*>(inputs[0].data);
    typename State::Narrow pairs[kCount / 2];
    for (size_t step = 0; step < walk.steps; ++step, advance()) {
#pragma GCC unroll 8
      for (size_t pair = 0; pair < kCount / 2; ++pair) {
        pairs[pair].push(
            load<F32>(values + walk.row * inputs[0].pitch + walk.column + 2 * pair * kWidth));
      }
    }
#pragma GCC unroll 8
    for (size_t pair = 0; pair < kCount / 2; ++pair) {
      states[2 * pair].merge(pairs[pair].template widened<0>());
      states[2 * pair + 1].merge(pairs[pair].template widened<1>());
    }
  } else {
    for (size_t step = 0; step < walk.steps; ++step, advance()) {
#pragma GCC unroll 16
      for (size_t index = 0; index < kCount; ++index) {
        const size_t column = walk.column + index * kWidth;
        push(states[index], sample_at<State, Element, Across>(inputs, walk.row, column), settings);
      }
    }
  }
}

}  // namespace lazarr::LAZARR_TARGET
