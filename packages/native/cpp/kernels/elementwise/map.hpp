#pragma once

#include <utility>

#include "program/step.hpp"
#include "simd/vector.hpp"

namespace lazarr::LAZARR_TARGET {

// The driver of element-wise steps: applies `function` to a vector of each input, read as `Input`.
template <class... Input, class Function>
LAZARR_INLINE void map_tiles(Call& call, Function function) {
  [&]<size_t... kSlot>(std::index_sequence<kSlot...>) {
    if (((call.inputs[kSlot].pitch == 0) && ...)) call.output.pitch = 0;
    const size_t height = call.output.pitch == 0 ? 1 : call.frame.height();
    const size_t width = call.frame.width();
    for (size_t row = 0; row < height; ++row) {
      const Cell* const inputs[] = {call.inputs[kSlot].row(row)...};
      Cell* const output = call.output.row(row);
      for (size_t at = 0; at < width; at += kWidth) {
        store(output + at, function(load<Input>(inputs[kSlot] + at)...));
      }
    }
  }(std::index_sequence_for<Input...>());
}

// The step for a plain function of vectors.
template <auto kFunction>
class Map final : public Step {
 public:
  explicit Map(const Instruction&) {}

  void run(Call& call) const override { apply(call, kFunction); }

 private:
  template <class Output, class... Input>
  static void apply(Call& call, Output (*)(Input...)) {
    map_tiles<Input...>(call, [](Input... inputs) { return kFunction(inputs...); });
  }
};

}  // namespace lazarr::LAZARR_TARGET
