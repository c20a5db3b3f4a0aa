#pragma once

// Loops that work on several neighbouring vectors at a time. That hides the latency of a push, and
// shares out the cost of the loop itself.

#include "kernels/states/planes.hpp"

namespace lazarr::LAZARR_TARGET {

// How many vectors scans and windows take at a time. Larger states gain nothing from two.
template <class State>
inline constexpr size_t kPaired = kPlanes<State> <= 2 ? 2 : 1;

// Calls visit<kCount>(lane) for each kCount vectors that cover lanes, then visit<1> for the others.
template <size_t kCount, class Visit>
LAZARR_INLINE void for_each_abreast(size_t lanes, Visit visit) {
  size_t lane = 0;
  if constexpr (kCount > 1) {
    for (; lane + (kCount - 1) * kWidth < lanes; lane += kCount * kWidth) {
      visit.template operator()<kCount>(lane);
    }
  }
  for (; lane < lanes; lane += kWidth) visit.template operator()<1>(lane);
}

// Calls visit(index) for each of kCount vectors, unrolled so that their states stay in registers.
template <size_t kCount, class Visit>
LAZARR_INLINE void for_each_vector(Visit visit) {
#pragma GCC unroll 16
  for (size_t index = 0; index < kCount; ++index) visit(index);
}

// Where in the tiles a loop starts, and how far it moves at each of its steps.
struct Walk {
  size_t row;
  size_t column;
  size_t down;
  size_t across;
  size_t steps;
};

// The inner loop of folds: at each step, pushes kCount neighbouring vectors into as many states.
// `Element` is what the first input holds: Cell, or float if it is narrow.
template <class Element, class State, size_t kCount>
LAZARR_INLINE void push_abreast(State (&states)[kCount], const Inputs& inputs, Walk walk,
                                const Settings& settings, Prefetcher& ahead) {
  const auto advance = [&]() LAZARR_LAMBDA_INLINE {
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
      for_each_vector<kCount / 2>([&](size_t pair) LAZARR_LAMBDA_INLINE {
        pairs[pair].push(
            load<F32>(values + walk.row * inputs[0].pitch + walk.column + 2 * pair * kWidth));
      });
    }
    for_each_vector<kCount / 2>([&](size_t pair) LAZARR_LAMBDA_INLINE {
      states[2 * pair].merge(pairs[pair].template widened<0>());
      states[2 * pair + 1].merge(pairs[pair].template widened<1>());
    });
  } else {
    for (size_t step = 0; step < walk.steps; ++step, advance()) {
      for_each_vector<kCount>([&](size_t index) LAZARR_LAMBDA_INLINE {
        const size_t column = walk.column + index * kWidth;
        push(states[index], sample_at<State, Element, Across>(inputs, walk.row, column), settings);
      });
    }
  }
}

}  // namespace lazarr::LAZARR_TARGET
