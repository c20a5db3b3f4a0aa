// Rounds numbers to an element type, in each of the modes of the codec `cast_value`.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <type_traits>

#include "codecs/steps/elements.hpp"

namespace lazarr::codecs {

enum class Rounding { kNearestEven, kNearestAway, kTowardsZero, kUp, kDown };

// The bits of a float's significand, the exponent of its least normal value, and its greatest
// value.
template <class T>
struct FloatFormat {
  static constexpr int kDigits = std::numeric_limits<T>::digits;
  static constexpr int kLeastExponent = std::numeric_limits<T>::min_exponent - 1;
  static constexpr double kGreatest = std::numeric_limits<T>::max();
};

template <>
struct FloatFormat<Half> {
  static constexpr int kDigits = 11;
  static constexpr int kLeastExponent = -14;
  static constexpr double kGreatest = 65504;
};

inline double round_to_whole(double value, Rounding mode) {
  if (mode == Rounding::kNearestEven) return std::nearbyint(value);
  if (mode == Rounding::kNearestAway) return std::round(value);
  if (mode == Rounding::kTowardsZero) return std::trunc(value);
  return mode == Rounding::kUp ? std::ceil(value) : std::floor(value);
}

// Rounds to the precision of the float T. The result may lie beyond the range of T.
template <class T>
double round_to_precision(double value, Rounding mode) {
  using Format = FloatFormat<T>;
  if (std::is_same_v<T, double> || value == 0 || !std::isfinite(value)) return value;
  const int last_place = std::max(std::ilogb(value), Format::kLeastExponent) - Format::kDigits + 1;
  return std::ldexp(round_to_whole(std::ldexp(value, -last_place), mode), last_place);
}

// An integer is rounded as one, since making a double of it first would round it twice.
template <class T, std::integral Integer>
double round_to_precision(Integer value, Rounding mode) {
  const bool negative = value < Integer{1} && value != 0;
  const auto bits = static_cast<uint64_t>(value);
  const uint64_t magnitude = negative ? 0 - bits : bits;
  if (magnitude >> FloatFormat<T>::kDigits == 0) return static_cast<double>(value);
  const int dropped = static_cast<int>(std::bit_width(magnitude)) - FloatFormat<T>::kDigits;
  const uint64_t kept = magnitude >> dropped;
  const uint64_t rest = magnitude - (kept << dropped);
  const uint64_t half = uint64_t{1} << (dropped - 1);
  // The last kept bit, and where the rest lies about a half, decide the rounding in every mode.
  const double fraction = rest == 0 ? 0 : rest < half ? 0.25 : rest == half ? 0.5 : 0.75;
  const double sign = negative ? -1 : 1;
  const double last = round_to_whole(sign * (static_cast<double>(kept & 1) + fraction), mode);
  return std::ldexp(sign * static_cast<double>(kept & ~uint64_t{1}) + last, dropped);
}

// `value` has the precision of the float T. Beyond the range of T it becomes infinite.
template <class T>
T narrowed(double value) {
  if constexpr (std::is_same_v<T, Half>) {
    const unsigned sign = std::signbit(value) ? 0x8000 : 0;
    const double size = std::abs(value);
    if (std::isnan(value)) return {0x7e00};
    if (size > FloatFormat<Half>::kGreatest) return {static_cast<uint16_t>(sign | 0x7c00)};
    const int exponent = size < 0x1p-14 ? -14 : std::ilogb(size);
    // The leading bit of a normal number carries into the field of the exponent.
    const auto field = static_cast<unsigned>(exponent + 14) << 10;
    return {static_cast<uint16_t>(sign | (field + unsigned(std::ldexp(size, 10 - exponent))))};
  } else {
    return static_cast<T>(value);
  }
}

}  // namespace lazarr::codecs
