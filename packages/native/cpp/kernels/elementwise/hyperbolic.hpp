#pragma once

// The hyperbolic functions, good to 3 units in the last place. The odd ones are written in terms of
// exp(x) - 1, so that nothing cancels near zero.

#include "kernels/elementwise/transcendental.hpp"

namespace lazarr::LAZARR_TARGET::elementwise {

// exp(x) - 1, for magnitudes up to 700. With x = twos · log 2 + rest, the largest terms are summed
// first, since that is exact where they cancel.
LAZARR_INLINE F64 moderate_expm1(F64 x) {
  const Whole twos(x * std::numbers::log2e);
  const F64 high = x - twos.value * kLogOfTwo[0];
  const F64 low = twos.value * kLogOfTwo[1];
  const F64 rest = high - low;
  const F64 small = rest * rest * polynomial(kExponentialTerms, rest) + ((high - rest) - low);
  const F64 scale = twos.power_of_two();
  return ((scale - 1) + scale * rest) + scale * small;
}

inline F64 exponential_minus_one(F64 x) {
  // Below -40 the result rounds to -1.
  const F64 usual = with_sign_of(x, moderate_expm1(greater(splat(-40), x)));
  return unless_rare(usual, x > 700, [](double a) { return std::expm1(a); }, x);
}

inline F64 hyperbolic_sine(F64 x) {
  const F64 excess = moderate_expm1(abs(x));
  const F64 usual = with_sign_of(x, excess - excess * (excess / (2 * excess + 2)));
  return unless_rare(usual, abs(x) > 700, [](double a) { return std::sinh(a); }, x);
}

inline F64 hyperbolic_cosine(F64 x) {
  const F64 power = moderate_expm1(abs(x)) + 1;
  const F64 usual = power / 2 + 0.5 / power;
  return unless_rare(usual, abs(x) > 700, [](double a) { return std::cosh(a); }, x);
}

inline F64 hyperbolic_tangent(F64 x) {
  // Above 20 the result rounds to 1.
  const F64 excess = moderate_expm1(2 * lesser(splat(20), abs(x)));
  // The ratio is the result or its distance from 1, whichever is smaller.
  const Mask is_near_one = excess > 2;
  const F64 ratio = select(is_near_one, splat(2), excess) / (excess + 2);
  return with_sign_of(x, select(is_near_one, 1 - ratio, ratio));
}

}  // namespace lazarr::LAZARR_TARGET::elementwise
