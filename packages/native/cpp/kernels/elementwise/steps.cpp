#include "kernels/elementwise/arithmetic.hpp"
#include "kernels/elementwise/float32.hpp"
#include "kernels/elementwise/hyperbolic.hpp"
#include "kernels/elementwise/map.hpp"
#include "kernels/elementwise/power.hpp"
#include "kernels/elementwise/remainder.hpp"
#include "kernels/elementwise/transcendental.hpp"
#include "kernels/order/quantile.hpp"
#include "kernels/registry.hpp"

namespace lazarr::LAZARR_TARGET {
namespace elementwise {
namespace {

// Where a quantile lies among each count of values.
class QuantilePosition final : public Step {
 public:
  explicit QuantilePosition(const Instruction& instruction)
      : quantile_(instruction.setting("q", kNaN), instruction.text) {}

  Needs needs() const override { return kMapNeeds; }

  void run(Call& call) const override {
    const auto position = [this](double count) {
      return quantile_.position(count >= 0 && count <= kMaxSize ? static_cast<size_t>(count) : 0);
    };
    map_tiles<F64>(call, [&](F64 counts) { return each_lane(position, counts); });
  }

 private:
  Quantile quantile_;
};

template <auto kFunction>
constexpr auto map = make<Map<kFunction>>;

// ".int" serves unsigned integers too, unless there is a ".uint".
constexpr Entry kSteps[] = {
    {"add.float", map<add<F64>>},
    {"add.float32", make<Float32Map<'+'>>},
    {"add.int", map<add<U64>>},
    {"sub.float", map<subtract<F64>>},
    {"sub.float32", make<Float32Map<'-'>>},
    {"sub.int", map<subtract<U64>>},
    {"mul.float", map<multiply<F64>>},
    {"mul.float32", make<Float32Map<'*'>>},
    {"mul.int", map<multiply<U64>>},
    {"div.float", map<divide>},
    {"div.float32", make<Float32Map<'/'>>},
    {"mod.float", map<modulo>},
    {"mod.int", map<modulo_integer<I64>>},
    {"mod.uint", map<modulo_integer<U64>>},
    {"pow.float", map<power>},
    {"pow.int", map<power_int>},
    {"minimum.float", map<minimum<F64>>},
    {"minimum.int", map<minimum<I64>>},
    {"minimum.uint", map<minimum<U64>>},
    {"maximum.float", map<maximum<F64>>},
    {"maximum.int", map<maximum<I64>>},
    {"maximum.uint", map<maximum<U64>>},
    {"neg.float", map<negate<F64>>},
    {"neg.int", map<negate<U64>>},
    {"abs.float", map<abs>},
    {"abs.int", map<abs_int>},
    {"sign.float", map<sign<F64>>},
    {"sign.int", map<sign<I64>>},
    {"sign.uint", map<sign<U64>>},
    {"floor.float", map<round_down>},
    {"ceil.float", map<round_up>},
    {"round.float", map<round_even>},
    {"trunc.float", map<truncate>},
    {"sqrt.float", map<sqrt>},
    {"exp.float", map<exponential>},
    {"expm1.float", map<exponential_minus_one>},
    {"log.float", map<natural_log>},
    {"log1p.float", map<log_of_one_plus>},
    {"log2.float", map<binary_log>},
    {"log10.float", map<common_log>},
    {"sin.float", map<sine>},
    {"cos.float", map<cosine>},
    {"tan.float", map<tangent>},
    {"asin.float", map<arc_sine>},
    {"acos.float", map<arc_cosine>},
    {"atan.float", map<arc_tangent>},
    {"sinh.float", map<hyperbolic_sine>},
    {"cosh.float", map<hyperbolic_cosine>},
    {"tanh.float", map<hyperbolic_tangent>},
    {"atan2.float", map<angle_of>},
    {"hypot.float", map<hypotenuse>},

    {"eq.float", map<equal<F64>>},
    {"eq.int", map<equal<I64>>},
    {"ne.float", map<unequal<F64>>},
    {"ne.int", map<unequal<I64>>},
    {"lt.float", map<less<F64>>},
    {"lt.int", map<less<I64>>},
    {"le.float", map<at_most<F64>>},
    {"le.int", map<at_most<I64>>},
    {"isNaN", map<test_nan>},
    {"isFinite", map<test_finite>},
    {"and", map<bit_and>},
    {"or", map<bit_or>},
    {"xor", map<bit_xor>},
    {"shiftLeft.int", map<shift_left>},
    {"shiftRight.int", map<shift_right_signed>},
    {"shiftRight.uint", map<shift_right>},
    {"choose", map<choose>},

    {"toFloat.int", map<to_float<I64>>},
    {"toFloat.uint", map<to_float<U64>>},
    {"toFloat32", map<to_float32>},
    {"fromFloat.int", map<to_int>},
    {"fromFloat.uint", map<to_uint>},
    {"residual.int", map<residual<I64>>},
    {"residual.uint", map<residual<U64>>},
    {"wrap.int", map<wrap<I64>>},
    {"wrap.uint", map<wrap<U64>>},
    {"uniform", map<uniform>},
    {"interpolate", map<static_cast<F64 (*)(F64, F64, F64)>(interpolate)>},
    {"quantilePosition", make<QuantilePosition>},
};

}  // namespace
}  // namespace elementwise

std::span<const Entry> elementwise_steps() { return elementwise::kSteps; }

}  // namespace lazarr::LAZARR_TARGET
