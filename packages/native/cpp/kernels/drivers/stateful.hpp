#pragma once

#include "kernels/states/planes.hpp"

namespace lazarr::LAZARR_TARGET {

// Calls visit(group, first, end) for each run of rows that have the same label.
template <class Visit>
LAZARR_INLINE void for_each_group_run(const int32_t* labels, size_t rows, Visit visit) {
  for (size_t first = 0, end; first < rows; first = end) {
    const int32_t group = labels == nullptr ? 0 : labels[first];
    end = labels == nullptr ? rows : first + 1;
    while (end < rows && labels[end] == group) ++end;
    visit(group, first, end);
  }
}

// What folds and scans have in common: a State for each group and lane.
template <class State>
class Stateful : public Step {
 public:
  explicit Stateful(const Instruction& instruction)
      : settings_(instruction), grouped_(instruction.setting("grouped", 0) != 0) {}

  void reset(const States& states, size_t lanes) const override {
    for_each_state(states, lanes, [&]<class Access>(Access, size_t group, size_t lane) {
      write_state<Access>(states.of(group, lane), states.pitch, State{});
    });
  }

  void merge(const States& into, const States& later, size_t lanes) const override {
    for_each_state(into, lanes, [&]<class Access>(Access, size_t group, size_t lane) {
      State state = read_state<State, Access>(into.of(group, lane), into.pitch);
      LAZARR_TARGET::merge(state, read_state<State, Access>(later.of(group, lane), later.pitch),
                           settings_);
      settle(state);
      write_state<Access>(into.of(group, lane), into.pitch, state);
    });
  }

 protected:
  const int32_t* labels_of(const Call& call) const { return grouped_ ? call.labels : nullptr; }

  Settings settings_;
  bool grouped_;

 private:
  template <class Visit>
  static void for_each_state(const States& states, size_t lanes, Visit visit) {
    for (size_t group = 0; group < states.groups; ++group) {
      if (states.pitch < kFewLanes) {
#pragma GCC unroll 1
        for (size_t lane = 0; lane < lanes; ++lane) visit(Single(), group, lane);
      } else {
        for (size_t lane = 0; lane < lanes; lane += kWidth) visit(Across(), group, lane);
      }
    }
  }
};

}  // namespace lazarr::LAZARR_TARGET
