#pragma once

// A state sums up a run of values, in every lane of a vector at once. It is a struct of vectors:
//
//   its default value is the state of no values;
//   push(sample) adds the next value;
//   merge(later) adds all the values of another state;
//   result(settings) is the statistic.
//
// That is all the drivers need to run it as a fold, a scan or a window, in groups and across
// chunks. Folds push in any order, so a state that minds order keeps positions, or is not for them.
// Windows push in order, but backwards too unless there is a push_earlier(). These are optional:
//
//   push(sample, settings) and merge(later, settings), in place of the shorter forms;
//   push_earlier(sample), which windows call for a value from before all the others;
//   settle(), which folds call now and then to stop rounding errors from growing;
//   overflowed(), for the lanes whose result does not fit;
//   scan_along(), a scan with the vectors along one lane, for a state that does not round;
//   kSerial, for a scan that must not be cut into segments;
//   kReads, which lets the drivers read float32 as it is, at the cost of more code;
//   Narrow, the same state on a whole vector of float32, for folds that need no more precision;
//   NarrowScan, the same for scans. It has the state's planes, and next() gives the result so far.

#include <algorithm>
#include <array>
#include <bit>

#include "program/step.hpp"
#include "simd/vector.hpp"

namespace lazarr::LAZARR_TARGET {

// An instruction's three inputs. `y` is the second series or the weight. Integers have no NaN, so
// for them `y` is a float that is NaN where `x` is to be skipped.
struct Sample {
  F64 x;
  F64 y;
  F64 position;

  template <class Key>
  Key key() const {
    return std::bit_cast<Key>(x);
  }

  template <class Key>
  Mask has() const {
    return is_present(std::is_same_v<Key, F64> ? x : y);
  }
};

// Which parts of a sample a state looks at.
enum class Reads { kAll, kValue, kValueAndPosition };

template <class State>
constexpr Reads reads_of() {
  if constexpr (requires { State::kReads; }) return State::kReads;
  return Reads::kAll;
}

// Whether scans and windows can give it a narrow tile, and what their input may then hold.
template <class State>
inline constexpr bool kTakesNarrow = reads_of<State>() == Reads::kValue;
template <class State>
using MayBeNarrow = std::conditional_t<kTakesNarrow<State>, float, Cell>;

struct Settings {
  explicit Settings(const Instruction& instruction)
      : min_count(instruction.setting("minCount", 0)),
        ddof(instruction.setting("ddof", 0)),
        limit(instruction.setting("limit", kInfinity)),
        alpha(instruction.setting("alpha", 0)),
        min_weight(instruction.setting("minWeight", 0)),
        least_for_pick(std::max(min_count, 1.0)),
        least_for_spread(std::max(min_count, std::floor(ddof) + 1)) {}

  double min_count;
  double ddof;
  double limit;
  double alpha;
  double min_weight;
  // The counts that an extremum and a variance need.
  double least_for_pick;
  double least_for_spread;
};

LAZARR_INLINE F64 add_where(Mask mask, F64 total, F64 addend) {
#if LAZARR_VECTOR_BYTES == 64
  return select(mask, total + addend, total);
#else
  return total + select(mask, addend, F64{});
#endif
}

LAZARR_INLINE F64 count_where(Mask mask, F64 count) { return add_where(mask, count, splat(1)); }

LAZARR_INLINE F64 nan_unless(Mask mask, F64 value) { return select(mask, value, splat(kNaN)); }

template <class State>
LAZARR_INLINE void push(State& state, const Sample& sample, const Settings& settings) {
  if constexpr (requires { state.push(sample, settings); }) {
    state.push(sample, settings);
  } else {
    state.push(sample);
  }
}

template <class State>
LAZARR_INLINE void push_earlier(State& state, const Sample& sample, const Settings& settings) {
  if constexpr (requires { state.push_earlier(sample); }) {
    state.push_earlier(sample);
  } else {
    push(state, sample, settings);
  }
}

template <class State>
LAZARR_INLINE void merge(State& state, const State& later, const Settings& settings) {
  if constexpr (requires { state.merge(later, settings); }) {
    state.merge(later, settings);
  } else {
    state.merge(later);
  }
}

template <class State>
LAZARR_INLINE void settle(State& state) {
  if constexpr (requires { state.settle(); }) state.settle();
}

// The result as cells. Throws if it does not fit in one of the first `lanes` lanes.
template <class State>
LAZARR_INLINE F64 result_of(const State& state, const Settings& settings, size_t lanes) {
  if constexpr (requires { state.overflowed(); }) {
    if (any(state.overflowed() & first_lanes(lanes))) {
      fail(Code::kOverflow,
           "an integer sum or product does not fit in 64 bits; convert to float64");
    }
  }
  return std::bit_cast<F64>(state.result(settings));
}

}  // namespace lazarr::LAZARR_TARGET
