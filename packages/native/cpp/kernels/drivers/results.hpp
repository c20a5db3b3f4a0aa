#pragma once

#include "program/step.hpp"
#include "simd/vector.hpp"

namespace lazarr::LAZARR_TARGET {

// Writes a fold's results. result(cells, index) is given a lane's state in one group.
template <class Result>
LAZARR_INLINE void finish_each(Call& call, size_t results, Result result) {
  const Frame frame = call.frame;
  const States states = call.states;
  check_argument(states.groups > 0 && (frame.first_row + frame.rows - 1) / states.groups < results,
                 "this fold has fewer results than were asked for");
  const size_t row_step = frame.lines ? 1 : call.output.pitch;
  const size_t lane_step = frame.lines ? call.output.pitch : 1;
  size_t index = frame.first_row / states.groups;
  size_t group = frame.first_row % states.groups;
  for (size_t row = 0; row < frame.rows; ++row) {
    Cell* const output = call.output.data + row * row_step;
    for (size_t lane = 0; lane < frame.lanes; ++lane) {
      store(output + lane * lane_step, result(states.of(group, lane), index));
    }
    if (++group == states.groups) group = 0, ++index;
  }
}

}  // namespace lazarr::LAZARR_TARGET
