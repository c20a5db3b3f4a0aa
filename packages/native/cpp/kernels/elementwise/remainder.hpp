#pragma once

// Remainders, which are exact and have the sign of the divisor. An integer divisor of 0 gives 0.

#include "kernels/elementwise/arithmetic.hpp"

namespace lazarr::LAZARR_TARGET::elementwise {

// For magnitudes, where the quotient is at most 2^24. That and each half of the divisor then
// multiply without rounding.
LAZARR_INLINE F64 short_remainder(F64 dividend, F64 divisor) {
  const F64 upper = std::bit_cast<F64>(std::bit_cast<U64>(divisor) >> 27 << 27);
  const F64 ratio = dividend / divisor;
  const F64 nearest = (ratio + 0x1p52) - 0x1p52;
  const F64 quotient = select(nearest > ratio, nearest - 1, nearest);
  const F64 rest = (dividend - quotient * upper) - quotient * (divisor - upper);
  return select(rest < 0, rest + divisor, rest);
}

// The lanes for which two short remainders will not do. NaN is never rare.
LAZARR_INLINE Mask is_rare_remainder(F64 a, F64 b) {
  return (abs(a) >= abs(b) * 0x1p48) | (abs(b) > 1e290) | (abs(b) < 1e-290);
}

LAZARR_INLINE F64 usual_remainder(F64 a, F64 b) {
  const F64 rest = short_remainder(short_remainder(abs(a), abs(b) * 0x1p24), abs(b));
  const F64 magnitude = select(((a < 0) != (b < 0)) & (rest != 0), abs(b) - rest, rest);
  return select(b < 0, -magnitude, magnitude);
}

inline F64 modulo(F64 a, F64 b) {
  const auto exact = [](double x, double y) {
    const double rest = std::fmod(x, y);
    if (rest == 0) return std::copysign(0.0, y);
    return (rest < 0) != (y < 0) ? rest + y : rest;
  };
  return any(is_rare_remainder(a, b)) ? each_lane(exact, a, b) : usual_remainder(a, b);
}

// Through floats where they are exact, if the target can convert. No target divides integers.
template <class V>
V modulo_integer(V a, V b) {
  if constexpr (kWidth == 8) {
    const F64 x = to_float(a);
    const F64 y = to_float(b);
    if (!any((abs(x) >= 0x1p48) | (abs(y) >= 0x1p48) | (y == 0))) {
      return std::bit_cast<V>(convert<int64_t>(usual_remainder(x, y)));
    }
  }
  const auto exact = []<class T>(T x, T y) -> T {
    if constexpr (std::is_unsigned_v<T>) {
      return y == 0 ? 0 : x % y;
    } else {
      const T rest = y == 0 || y == -1 ? 0 : x % y;
      return rest != 0 && (rest < 0) != (y < 0) ? rest + y : rest;
    }
  };
  return each_lane(exact, a, b);
}

}  // namespace lazarr::LAZARR_TARGET::elementwise
