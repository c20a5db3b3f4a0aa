#pragma once

#include <cstddef>
#include <cstdint>

#include "core/error.hpp"

namespace lazarr {

using std::ptrdiff_t;
using std::size_t;

// No length, offset or stride exceeds JavaScript's exact integers, so a few can be summed safely.
inline constexpr size_t kMaxSize = size_t{1} << 53;

constexpr size_t ceil_div(size_t value, size_t divisor) { return (value + divisor - 1) / divisor; }

constexpr size_t round_up(size_t value, size_t step) { return ceil_div(value, step) * step; }

inline size_t checked_product(size_t a, size_t b) {
  size_t product;
  check_argument(!__builtin_mul_overflow(a, b, &product) && product <= kMaxSize,
                 "a size is too large");
  return product;
}

inline ptrdiff_t to_integer(double value) {
  constexpr auto kLimit = static_cast<double>(kMaxSize);
  check_argument(value >= -kLimit && value <= kLimit, "an integer is out of range");
  const auto integer = static_cast<ptrdiff_t>(value);
  check_argument(static_cast<double>(integer) == value, "expected an integer");
  return integer;
}

inline size_t to_size(double value) {
  check_argument(value >= 0, "expected a size of at least 0");
  return static_cast<size_t>(to_integer(value));
}

}  // namespace lazarr
