#pragma once

#include "kernels/elementwise/map.hpp"
#include "kernels/states/planes.hpp"

namespace lazarr::LAZARR_TARGET {

// A sum, difference, product or quotient that is rounded to float32, on tiles of either width.
// For these four, computing in float32 gives the same bits as rounding the float64 result.
template <char kOperator>
class Float32Map final : public Step {
 public:
  explicit Float32Map(const Instruction&) {}

  Needs needs() const override {
    constexpr Forms kAny{Narrow::kAlways, true};
    return {.forms = {kAny, kAny, kUnread}, .looks_ahead = true};
  }

  void run(Call& call) const override {
    call.output.narrow = call.may_be_narrow;
    visit_element(call.output, [&]<class Output>(Output) {
      visit_element(call.inputs[0], [&]<class A>(A) {
        visit_element(call.inputs[1], [&]<class B>(B) { apply<Output, A, B>(call); });
      });
    });
  }

 private:
  // Not std::plus and the like, of which the linker would keep one target's copy for all.
  template <class V>
  LAZARR_INLINE static V compute(V a, V b) {
    return kOperator == '+' ? a + b : kOperator == '-' ? a - b : kOperator == '*' ? a * b : a / b;
  }

  template <class Output, class A, class B>
  static void apply(Call& call) {
    if constexpr (sizeof(Output) + sizeof(A) + sizeof(B) == 3 * sizeof(float)) {
      using Floats = Vector<float, kPadding>;
      walk_tiles<kPadding, float, float, float>(call, [](float* output, const A* a, const B* b) {
        store(output, compute(load<Floats>(a), load<Floats>(b)));
      });
    } else {
      walk_tiles<kWidth, Output, A, B>(call, [](Output* output, const A* a, const B* b) {
        store(output, convert<Output>(rounded(a, b)));
      });
    }
  }

  LAZARR_INLINE static Vector<float> rounded(const float* a, const float* b) {
    return compute(load<Vector<float>>(a), load<Vector<float>>(b));
  }
  LAZARR_INLINE static Vector<float> rounded(const auto* a, const auto* b) {
    return convert<float>(compute(Across::read(a), Across::read(b)));
  }
};

}  // namespace lazarr::LAZARR_TARGET
