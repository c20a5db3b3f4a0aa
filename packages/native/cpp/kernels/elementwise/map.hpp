#pragma once

#include <utility>

#include "program/step.hpp"
#include "simd/vector.hpp"

namespace lazarr::LAZARR_TARGET {

// The driver of element-wise steps. Calls visit(output, inputs...) with the addresses of each
// kCount elements, whose types are `Output` and `Element`.
template <size_t kCount, class Output, class... Element, class Visit>
LAZARR_INLINE void walk_tiles(Call& call, Visit visit) {
  [&]<size_t... kSlot>(std::index_sequence<kSlot...>) {
    if (((call.inputs[kSlot].pitch == 0) && ...)) call.output.pitch = 0;
    const size_t height = call.output.pitch == 0 ? 1 : call.frame.height();
    const size_t width = call.frame.width();
    // A mask of 0 keeps a level input at its first vector.
    const size_t masks[] = {(call.inputs[kSlot].level ? 0 : SIZE_MAX)...};
    Lookahead ahead = call.ahead;
    for (size_t row = 0; row < height; ++row) {
      const void* const inputs[] = {call.inputs[kSlot].template row_of<Element>(row)...};
      Output* const output = call.output.row_of<Output>(row);
      for (size_t at = 0; at < width; at += kCount) {
        visit(output + at, static_cast<const Element*>(inputs[kSlot]) + (at & masks[kSlot])...);
        ahead.advance<kCount>();
      }
    }
    call.ahead = ahead;
  }(std::index_sequence_for<Element...>());
}

template <class>
using CellFor = Cell;

inline constexpr Forms kMayBeLevel{.level = true};
// What a step that calls map_tiles needs.
inline constexpr Needs kMapNeeds{.forms = {kMayBeLevel, kMayBeLevel, kMayBeLevel},
                                 .looks_ahead = true};

// Applies `function` to a vector of each input, read as `Input`.
template <class... Input, class Function>
LAZARR_INLINE void map_tiles(Call& call, Function function) {
  walk_tiles<kWidth, Cell, CellFor<Input>...>(
      call, [&](Cell* output, auto... inputs)
                LAZARR_LAMBDA_INLINE { store(output, function(load<Input>(inputs)...)); });
}

// The step for a plain function of vectors.
template <auto kFunction>
class Map final : public Step {
 public:
  explicit Map(const Instruction&) {}

  Needs needs() const override { return kMapNeeds; }

  void run(Call& call) const override { apply(call, kFunction); }

 private:
  template <class Output, class... Input>
  static void apply(Call& call, Output (*)(Input...)) {
    map_tiles<Input...>(call, [](Input... inputs) { return kFunction(inputs...); });
  }
};

}  // namespace lazarr::LAZARR_TARGET
