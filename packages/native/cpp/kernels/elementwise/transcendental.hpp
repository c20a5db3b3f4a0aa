#pragma once

// Elementary functions on vectors, good to 3 units in the last place. Each reduces its argument to
// a short range and sums a Taylor series there. Rare arguments go to the C library, lane by lane.

#include <array>
#include <numbers>

#include "kernels/elementwise/arithmetic.hpp"

namespace lazarr::LAZARR_TARGET::elementwise {

// Each sums to its constant. All parts but the last have 32 bits, so small multiples are exact.
inline constexpr std::array kHalfPi{0x1.921fb544p+0, 0x1.0b4611a6p-34, 0x1.3198a2ep-69,
                                    0x1.b839a252049c1p-104};
inline constexpr std::array kLogOfTwo{0x1.62e42feep-1, 0x1.a39ef35793c76p-33};
inline constexpr std::array kLog10OfTwo{0x1.34413508p-2, 0x1.f79fef311f12bp-34};

constexpr double factorial(int n) { return n <= 1 ? 1 : n * factorial(n - 1); }

template <size_t kTerms>
constexpr std::array<double, kTerms> coefficients(double (*term)(int)) {
  std::array<double, kTerms> all;
  for (size_t power = 0; power < kTerms; ++power) all[power] = term(static_cast<int>(power));
  return all;
}

// Horner's rule on the even and the odd powers apart, which halves the chain of latencies.
template <size_t kTerms>
LAZARR_INLINE F64 polynomial(const std::array<double, kTerms>& terms, F64 x) {
  static_assert(kTerms % 2 == 0);
  const F64 square = x * x;
  F64 even = splat(terms[kTerms - 2]);
  F64 odd = splat(terms[kTerms - 1]);
#pragma GCC unroll 16
  for (size_t power = kTerms - 2; power > 0; power -= 2) {
    even = even * square + terms[power - 2];
    odd = odd * square + terms[power - 1];
  }
  return even + odd * x;
}

// `usual`, except in the lanes where `is_rare` holds. NaN is never rare: data is full of it.
template <class Function, class... Argument>
LAZARR_INLINE F64 unless_rare(F64 usual, Mask is_rare, Function exact, Argument... arguments) {
  return any(is_rare) ? select(is_rare, each_lane(exact, arguments...), usual) : usual;
}

// The magnitude of `value`, with the sign of `model`.
LAZARR_INLINE F64 with_sign_of(F64 model, F64 value) {
  const U64 sign_bit = std::bit_cast<U64>(model) >> 63 << 63;
  return std::bit_cast<F64>(std::bit_cast<U64>(abs(value)) | sign_bit);
}

// A whole number, both as a float and in the low bits of an integer.
struct Whole {
  static constexpr double kShift = 0x1.8p52;

  explicit Whole(F64 near)
      : value((near + kShift) - kShift), bits(std::bit_cast<U64>(near + kShift)) {}

  F64 power_of_two() const { return std::bit_cast<F64>((bits + 1023) << 52); }

  F64 value;
  U64 bits;
};

// The series of (exp(x) - 1 - x) / x².
inline constexpr auto kExponentialTerms =
    coefficients<12>([](int n) { return 1 / factorial(n + 2); });

inline F64 exponential(F64 x) {
  const Whole twos(x * std::numbers::log2e);
  const F64 rest = (x - twos.value * kLogOfTwo[0]) - twos.value * kLogOfTwo[1];
  const F64 power = 1 + (rest + rest * rest * polynomial(kExponentialTerms, rest));
  return unless_rare(
      power * twos.power_of_two(), abs(x) > 700, [](double a) { return std::exp(a); }, x);
}

// x = 2^twos · (1 + f), with 1 + f between 1/√2 and √2.
struct Binade {
  explicit Binade(F64 x) {
    constexpr auto kOne = std::bit_cast<uint64_t>(1.0);
    const U64 bits = std::bit_cast<U64>(x);
    const U64 exponent = (bits + (kOne - std::bit_cast<uint64_t>(std::numbers::sqrt2 / 2))) >> 52;
    twos = std::bit_cast<F64>(exponent | std::bit_cast<uint64_t>(0x1p52)) - (0x1p52 + 1023);
    f = std::bit_cast<F64>(bits - (exponent << 52) + kOne) - 1;
  }

  F64 twos;
  F64 f;
};

struct Logarithm : Binade {
  explicit Logarithm(F64 x) : Binade(x) {
    static constexpr auto kTerms = coefficients<12>([](int n) { return 2.0 / (2 * n + 3); });
    // With s = f / (2 + f): log(1 + f) = 2·atanh(s) = f - s·(f - s²·series).
    const F64 s = f / (2 + f);
    of_rest = select(is_nan(x), x, f - s * (f - s * s * polynomial(kTerms, s * s)));
    is_rare = (x < std::numeric_limits<double>::min()) | (x == kInfinity);
  }

  F64 of_rest;
  Mask is_rare;
};

inline F64 natural_log(F64 x) {
  const Logarithm log(x);
  const F64 usual = log.twos * kLogOfTwo[0] + (log.twos * kLogOfTwo[1] + log.of_rest);
  return unless_rare(usual, log.is_rare, [](double a) { return std::log(a); }, x);
}

inline F64 common_log(F64 x) {
  const Logarithm log(x);
  const F64 small = log.twos * kLog10OfTwo[1] + log.of_rest * std::numbers::log10e;
  const F64 usual = log.twos * kLog10OfTwo[0] + small;
  return unless_rare(usual, log.is_rare, [](double a) { return std::log10(a); }, x);
}

// A power of two has no rest, so its logarithm is exact.
inline F64 binary_log(F64 x) {
  const Logarithm log(x);
  // Multiplying by log2(e) - 1 and then adding rounds less than multiplying by log2(e) does.
  const F64 usual = log.twos + (log.of_rest + log.of_rest * 0x1.c551d94ae0bf8p-2);
  return unless_rare(usual, log.is_rare, [](double a) { return std::log2(a); }, x);
}

inline F64 log_of_one_plus(F64 x) {
  const F64 sum = 1 + x;
  const Logarithm log(sum);
  // What the sum rounded away, times the slope of the logarithm there.
  const F64 correction = (x - (sum - 1)) / sum;
  const F64 small = (log.twos * kLogOfTwo[1] + correction) + log.of_rest;
  const F64 usual = with_sign_of(x, log.twos * kLogOfTwo[0] + small);
  return unless_rare(usual, log.is_rare, [](double a) { return std::log1p(a); }, x);
}

// x = quarters · π/2 + a rest of at most π/4, of which these are the sine and the cosine.
struct Angle {
  explicit Angle(F64 x) : quarters(x * (2 * std::numbers::inv_pi)), is_rare(abs(x) > 1e6) {
    static constexpr auto kSine =
        coefficients<8>([](int n) { return (n % 2 ? 1 : -1) / factorial(2 * n + 3); });
    static constexpr auto kCosine =
        coefficients<8>([](int n) { return (n % 2 ? -1 : 1) / factorial(2 * n + 4); });
    F64 rest = x;
    for (const double part : kHalfPi) rest -= quarters.value * part;
    const F64 square = rest * rest;
    sine = select(rest == 0, rest, rest + rest * square * polynomial(kSine, square));
    cosine = 1 - (square / 2 - square * square * polynomial(kCosine, square));
  }

  // The sine of the angle that is `turned` quarters further on.
  F64 sine_after(uint64_t turned) const {
    const U64 quarter = quarters.bits + turned;
    const F64 value = select(std::bit_cast<Mask>(-(quarter & 1)), cosine, sine);
    return std::bit_cast<F64>(std::bit_cast<U64>(value) ^ (quarter >> 1 << 63));
  }

  Whole quarters;
  Mask is_rare;
  F64 sine;
  F64 cosine;
};

inline F64 sine(F64 x) {
  const Angle angle(x);
  return unless_rare(angle.sine_after(0), angle.is_rare, [](double a) { return std::sin(a); }, x);
}

inline F64 cosine(F64 x) {
  const Angle angle(x);
  return unless_rare(angle.sine_after(1), angle.is_rare, [](double a) { return std::cos(a); }, x);
}

inline F64 tangent(F64 x) {
  const Angle angle(x);
  const F64 usual = angle.sine_after(0) / angle.sine_after(1);
  return unless_rare(usual, angle.is_rare, [](double a) { return std::tan(a); }, x);
}

// Whether the larger of two magnitudes is so far from 1 that sums or squares could leave the range.
inline Mask is_extreme(F64 a, F64 b) {
  return (abs(a) > 1e150) | (abs(b) > 1e150) | ((abs(a) < 1e-150) & (abs(b) < 1e-150));
}

inline F64 angle_of(F64 y, F64 x) {
  static constexpr auto kTerms =
      coefficients<20>([](int n) { return (n % 2 ? 1.0 : -1.0) / (2 * n + 3); });
  const Mask is_steep = abs(y) > abs(x);
  const F64 rise = select(is_steep, abs(x), abs(y));
  const F64 run = select(is_steep, abs(y), abs(x));
  // Past π/8, measured from the diagonal instead.
  const Mask is_near_diagonal = rise > run * (std::numbers::sqrt2 - 1);
  const F64 slope =
      select(is_near_diagonal, rise - run, rise) / select(is_near_diagonal, rise + run, run);
  F64 angle = slope + slope * (slope * slope) * polynomial(kTerms, slope * slope);
  angle = select(is_near_diagonal, std::numbers::pi / 4 + angle, angle);
  angle = select(is_steep, std::numbers::pi / 2 - angle, angle);
  angle = select(x < 0, std::numbers::pi - angle, angle);
  const F64 usual = with_sign_of(y, angle);
  return unless_rare(
      usual, is_extreme(y, x), [](double a, double b) { return std::atan2(a, b); }, y, x);
}

// Beyond 1e100 the result rounds to π/2, so no argument needs the C library.
inline F64 arc_tangent(F64 x) {
  return angle_of(with_sign_of(x, lesser(splat(1e100), abs(x))), splat(1));
}

// An angle of at most π/6, as its sine plus an excess. Up to 1/2 the sine is |x|. Beyond that the
// angle is half of acos |x|, whose sine is √((1 - |x|) / 2), or NaN if |x| exceeds 1.
struct SmallArc {
  // What a float64 rounds away from π/2.
  static constexpr double kHalfPiRest = 0x1.1a62633145c07p-54;

  explicit SmallArc(F64 x) : is_halved(abs(x) > 0.5) {
    static constexpr auto kTerms = coefficients<24>([](int n) {
      double product = 1;
      for (int k = 0; k <= n; ++k) product = product * (2 * k + 1) / (2 * k + 2);
      return product / (2 * n + 3);
    });
    const F64 square = select(is_halved, (1 - abs(x)) / 2, x * x);
    sine = select(is_halved, sqrt(square), abs(x));
    excess = sine * square * polynomial(kTerms, square);
  }

  // π/2 less `multiple` times the angle.
  F64 from_right_angle(F64 multiple) const {
    return (std::numbers::pi / 2 - multiple * sine) - (multiple * excess - kHalfPiRest);
  }

  Mask is_halved;
  F64 sine;
  F64 excess;
};

inline F64 arc_sine(F64 x) {
  const SmallArc arc(x);
  const F64 angle = select(arc.is_halved, arc.from_right_angle(splat(2)), arc.sine + arc.excess);
  return with_sign_of(x, angle);
}

inline F64 arc_cosine(F64 x) {
  const SmallArc arc(x);
  const F64 half = select(x < 0, arc.from_right_angle(splat(1)), arc.sine + arc.excess);
  return select(arc.is_halved, 2 * half, arc.from_right_angle(with_sign_of(x, splat(1))));
}

inline F64 hypotenuse(F64 a, F64 b) {
  const auto exact = [](double x, double y) { return std::hypot(x, y); };
  return unless_rare(sqrt(a * a + b * b), is_extreme(a, b), exact, a, b);
}

}  // namespace lazarr::LAZARR_TARGET::elementwise
