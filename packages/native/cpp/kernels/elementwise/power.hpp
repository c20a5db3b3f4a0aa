#pragma once

// Powers, as exp(exponent · log(base)) in twice the precision. The error before the last rounding
// is a small part of a unit, so a power that a float64 can hold comes out exact.

#include "kernels/elementwise/transcendental.hpp"

namespace lazarr::LAZARR_TARGET::elementwise {

// A number as a float64 and a far smaller correction.
struct Precise {
  F64 high;
  F64 low;
};

// Exact, if `larger` is 0 or has the greater magnitude.
LAZARR_INLINE Precise ordered_sum(F64 larger, F64 smaller) {
  const F64 sum = larger + smaller;
  return {sum, smaller - (sum - larger)};
}

// Exact, and so the same by either method.
LAZARR_INLINE Precise exact_product(F64 a, F64 b) {
  const F64 product = a * b;
#if defined(__AVX2__)
  return {product, LAZARR_X86(fmsub_pd)(a, b, product)};
#elif defined(__aarch64__)
  return {product, vfmaq_f64(-product, a, b)};
#else
  // Dekker's: halves of 26 bits multiply without rounding.
  const auto halves = [](F64 value) {
    const F64 scaled = value * (0x1p27 + 1);
    const F64 upper = scaled - (scaled - value);
    return Precise{upper, value - upper};
  };
  const Precise x = halves(a);
  const Precise y = halves(b);
  return {product, ((x.high * y.high - product) + x.high * y.low + x.low * y.high) + x.low * y.low};
#endif
}

LAZARR_INLINE Precise operator*(const Precise& a, const Precise& b) {
  const Precise product = exact_product(a.high, b.high);
  return {product.high, product.low + (a.high * b.low + a.low * b.high)};
}

// With m = 1 + f and s = f / (2 + f): log m = 2s + 2s³/3 + 2s⁵/5 + ...
LAZARR_INLINE Precise precise_log(F64 x) {
  static constexpr auto kTerms = coefficients<12>([](int n) { return 2.0 / (2 * n + 5); });
  const Precise two_thirds{splat(2.0 / 3), splat(0x1p-53 / 3)};
  const auto [twos, f] = Binade(x);
  const Precise divisor = ordered_sum(splat(2), f);
  const F64 inverse = 1 / divisor.high;
  const F64 estimate = f * inverse;
  const Precise undone = exact_product(estimate, divisor.high);
  const Precise s{estimate, (((f - undone.high) - undone.low) - estimate * divisor.low) * inverse};

  const Precise square = s * s;
  const Precise cube = square * s;
  const Precise second = cube * two_thirds;
  const F64 others = cube.high * square.high * polynomial(kTerms, square.high);
  const Precise series = ordered_sum(2 * s.high, second.high);
  const Precise whole = ordered_sum(twos * kLogOfTwo[0], series.high);
  const F64 small = (2 * s.low + second.low + series.low + whole.low) + twos * kLogOfTwo[1];
  return ordered_sum(whole.high, small + others);
}

// For magnitudes up to 700.
LAZARR_INLINE F64 precise_exponential(const Precise& x) {
  static constexpr auto kTerms = coefficients<12>([](int n) { return 1 / factorial(n + 3); });
  const Whole twos(x.high * std::numbers::log2e);
  const Precise rest =
      ordered_sum(x.high - twos.value * kLogOfTwo[0], x.low - twos.value * kLogOfTwo[1]);
  const Precise square = exact_product(rest.high, rest.high);
  const Precise linear = ordered_sum(splat(1), rest.high);
  const Precise quadratic = ordered_sum(linear.high, square.high / 2);
  const F64 others = square.high * rest.high * polynomial(kTerms, rest.high);
  const F64 small = linear.low + quadratic.low + square.low / 2 + rest.low * quadratic.high;
  return (quadratic.high + (small + others)) * twos.power_of_two();
}

inline F64 general_power(F64 base, F64 exponent) {
  const Precise log = precise_log(abs(base)) * Precise{exponent, F64{}};
  const Whole whole(exponent);
  const U64 sign = std::bit_cast<U64>(base) >> 63 & whole.bits;
  const F64 magnitude = select(base == 0, F64{}, precise_exponential(log));
  const F64 usual = std::bit_cast<F64>(std::bit_cast<U64>(magnitude) | sign << 63);

  // A larger exponent would magnify the logarithm's error too much.
  const Mask is_moderate = (abs(exponent) <= 256) & (exponent != 0);
  const Mask is_real = (std::bit_cast<I64>(base) >= 0) | (whole.value == exponent);
  const Mask has_log = (abs(base) >= std::numeric_limits<double>::min()) & (abs(base) < kInfinity);
  const Mask is_in_range = (has_log & (abs(log.high) <= 700)) | ((base == 0) & (exponent > 0));
  const Mask is_usual = is_moderate & ((is_real & is_in_range) | is_nan(base));
  const auto exact = [](double a, double b) { return std::pow(a, b); };
  return unless_rare(select(is_nan(base), base, usual), ~is_usual, exact, base, exponent);
}

// The commonest powers are products.
inline F64 power(F64 base, F64 exponent) {
  const Mask is_square = exponent == 2;
  if (!any(~is_square)) return base * base;

  const Precise square = exact_product(base, base);
  const Mask is_cube = exponent == 3;
  const Precise product =
      square * Precise{select(is_cube, base, square.high), select(is_cube, F64{}, square.low)};
  const F64 sum = select(base == 0, product.high, product.high + product.low);
  const Mask is_extreme = (abs(base) > 1e60) | ((abs(base) < 1e-60) & (base != 0));
  const Mask is_product = is_square | ((is_cube | (exponent == 4)) & ~is_extreme);
  const F64 simple = select(is_square, square.high, sum);
  return any(~is_product) ? select(is_product, simple, general_power(base, exponent)) : simple;
}

}  // namespace lazarr::LAZARR_TARGET::elementwise
