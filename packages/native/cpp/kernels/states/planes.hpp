#pragma once

// Moves states between registers and memory, where each field is a plane of its own.

#include <array>
#include <bit>
#include <utility>

#include "kernels/states/state.hpp"

namespace lazarr::LAZARR_TARGET {

template <class State>
inline constexpr size_t kPlanes = sizeof(State) / sizeof(F64);

// The state whose plane p is field(p).
template <class State, class Field>
LAZARR_INLINE State from_planes(Field field) {
  State state;
#pragma GCC unroll 16
  for (size_t plane = 0; plane < kPlanes<State>; ++plane) {
    store(reinterpret_cast<F64*>(&state) + plane, field(plane));
  }
  return state;
}

template <class State>
LAZARR_INLINE F64 plane_of(const State& state, size_t plane) {
  return load(reinterpret_cast<const F64*>(&state) + plane);
}

template <class State>
LAZARR_INLINE State select_state(Mask mask, const State& if_true, const State& if_false) {
  return from_planes<State>([&](size_t plane) {
    return select(mask, plane_of(if_true, plane), plane_of(if_false, plane));
  });
}

// Neighbouring lanes in memory fill the lanes of a vector.
struct Across {
  LAZARR_INLINE static F64 read(const Cell* cells) { return load(cells); }
  LAZARR_INLINE static F64 read(const float* narrow) {
    return convert<double>(load<Vector<float>>(narrow));
  }
  LAZARR_INLINE static void write(Cell* cells, F64 vector) { store(cells, vector); }
};

// One lane in memory fills every lane of a vector, so a state needs no scalar version. A cell is
// read as an integer, since it may hold one.
struct Single {
  LAZARR_INLINE static F64 read(const Cell* cell) {
    return std::bit_cast<F64>(splat_int(load<int64_t>(cell)));
  }
  LAZARR_INLINE static F64 read(const float* narrow) { return splat(load<float>(narrow)); }
  LAZARR_INLINE static void write(Cell* cell, F64 vector) { store(cell, vector[0]); }
};

template <class State, class Access>
LAZARR_INLINE State read_state(const Cell* cells, size_t pitch) {
  return from_planes<State>([=](size_t plane) { return Access::read(cells + plane * pitch); });
}

template <class Access, class State>
LAZARR_INLINE void write_state(Cell* cells, size_t pitch, const State& state) {
#pragma GCC unroll 16
  for (size_t plane = 0; plane < kPlanes<State>; ++plane) {
    Access::write(cells + plane * pitch, plane_of(state, plane));
  }
}

// Every lane becomes all the lanes, combined in pairs. `Value` is a state or a vector.
template <size_t kHalf = kWidth / 2, class Value, class Combine>
LAZARR_INLINE Value combine_lanes(const Value& value, Combine combine) {
  const Value combined = [&]<size_t... kLane>(std::index_sequence<kLane...>) {
    return combine(value, from_planes<Value>([&](size_t plane) {
                     const F64 field = plane_of(value, plane);
                     return __builtin_shufflevector(field, field, (kLane ^ kHalf)...);
                   }));
  }(std::make_index_sequence<kWidth>());
  if constexpr (kHalf > 1) return combine_lanes<kHalf / 2>(combined, combine);
  return combined;
}

using Inputs = std::array<Tile, kMaxInputs>;

// The compiler drops the loads of inputs that a state ignores.
template <class Access>
LAZARR_INLINE Sample read_sample(const Inputs& inputs, size_t row, size_t column) {
  return {Access::read(inputs[0].row(row) + column), Access::read(inputs[1].row(row) + column),
          Access::read(inputs[2].row(row) + column)};
}

// `Element` is what the first input holds: Cell, or float if it is narrow.
template <class State, class Element, class Access>
LAZARR_INLINE Sample sample_at(const Inputs& inputs, size_t row, size_t column) {
  if constexpr (reads_of<State>() == Reads::kAll) {
    return read_sample<Access>(inputs, row, column);
  } else {
    Sample sample{Access::read(inputs[0].row_of<Element>(row) + column)};
    if constexpr (reads_of<State>() == Reads::kValueAndPosition) {
      sample.position = Access::read(inputs[2].row(row) + (inputs[2].level ? 0 : column));
    }
    return sample;
  }
}

}  // namespace lazarr::LAZARR_TARGET
