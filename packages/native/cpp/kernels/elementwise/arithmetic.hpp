#pragma once

// Element-wise functions, with NumPy's values. A truth value is the integer 0 or 1. Integer
// arithmetic is done on unsigned lanes, where wrapping is defined.

#include "simd/vector.hpp"

namespace lazarr::LAZARR_TARGET::elementwise {

inline I64 truth(Mask mask) { return select(mask, splat_int(1), I64{}); }

template <class V>
V add(V a, V b) {
  return a + b;
}
template <class V>
V subtract(V a, V b) {
  return a - b;
}
template <class V>
V multiply(V a, V b) {
  return a * b;
}
template <class V>
V negate(V a) {
  return -a;
}
inline F64 divide(F64 a, F64 b) { return a / b; }

template <class V>
I64 equal(V a, V b) {
  return truth(a == b);
}
template <class V>
I64 unequal(V a, V b) {
  return truth(a != b);
}
template <class V>
I64 less(V a, V b) {
  return truth(a < b);
}
template <class V>
I64 at_most(V a, V b) {
  return truth(a <= b);
}

// NaN in either operand gives NaN.
template <class V>
V minimum(V a, V b) {
  return select((a < b) | (a != a), a, b);
}
template <class V>
V maximum(V a, V b) {
  return select((a > b) | (a != a), a, b);
}

inline U64 bit_and(U64 a, U64 b) { return a & b; }
inline U64 bit_or(U64 a, U64 b) { return a | b; }
inline U64 bit_xor(U64 a, U64 b) { return a ^ b; }

// A count of 64 or more shifts every bit out. So does a negative one, which is read as unsigned.
inline U64 shift_left(U64 a, U64 count) { return select(count < 64, a << (count & 63), U64{}); }
inline U64 shift_right(U64 a, U64 count) { return select(count < 64, a >> (count & 63), U64{}); }

// Shifts in copies of the sign bit, by inverting a negative value before and after.
inline U64 shift_right_signed(U64 a, U64 count) {
  const U64 sign = -(a >> 63);
  return shift_right(a ^ sign, count) ^ sign;
}

inline F64 choose(I64 condition, F64 a, F64 b) { return select(condition != 0, a, b); }

inline I64 test_nan(F64 a) { return truth(is_nan(a)); }
inline I64 test_finite(F64 a) { return truth(abs(a) < kInfinity); }

inline U64 abs_int(I64 a) { return select(a < 0, -std::bit_cast<U64>(a), std::bit_cast<U64>(a)); }

template <class V>
V sign(V a) {
  return select(a > 0, V{} + 1, select(a < 0, V{} - 1, a + 0));
}

// Adding 2^52 leaves no bits for a fraction, so the addition itself rounds, halves to even.
inline F64 round_even(F64 a) {
  const F64 magnitude = select(abs(a) < 0x1p52, (abs(a) + 0x1p52) - 0x1p52, abs(a));
  const I64 sign_bit = std::bit_cast<I64>(a) ^ std::bit_cast<I64>(abs(a));
  return std::bit_cast<F64>(std::bit_cast<I64>(magnitude) | sign_bit);
}

inline F64 round_down(F64 a) {
  const F64 nearest = round_even(a);
  return select(nearest > a, nearest - 1, nearest);
}

inline F64 round_up(F64 a) { return -round_down(-a); }
inline F64 truncate(F64 a) { return select(a < 0, round_up(a), round_down(a)); }

inline U64 power_int(U64 base, U64 exponent) {
  U64 power = U64{} + 1;
  for (; any(exponent != 0); exponent >>= 1, base *= base) {
    power = select((exponent & 1) != 0, power * base, power);
  }
  return power;
}

// Only AVX-512 converts vectors of 64-bit integers. But adding this to a whole float of less than
// 2^51 in size leaves that number in the low bits.
inline constexpr double kIntegerBias = 0x1.8p52;
inline constexpr bool kConvertsByBias = kVectorBytes < 64;

template <class V>
F64 to_float(V a) {
  if constexpr (kConvertsByBias && std::is_same_v<V, I64>) {
    const U64 bits = std::bit_cast<U64>(a);
    if (!any((bits + (uint64_t{1} << 51)) >> 52 != 0)) {
      return std::bit_cast<F64>(bits + std::bit_cast<uint64_t>(kIntegerBias)) - kIntegerBias;
    }
  }
  return convert<double>(a);
}

// Whatever does not fit gives 0. Programs check for that first.
inline I64 to_int(F64 a) {
  const F64 biased = a + kIntegerBias;
  if (kConvertsByBias && !any(~((abs(a) < 0x1p51) & (biased - kIntegerBias == a)))) {
    return std::bit_cast<I64>(biased) - std::bit_cast<int64_t>(kIntegerBias);
  }
  return convert<int64_t>(select((a >= -0x1p63) & (a < 0x1p63), a, F64{}));
}
inline U64 to_uint(F64 a) { return convert<uint64_t>(select((a > -1) & (a < 0x1p64), a, F64{})); }

// What to_float rounds away. Each part of the split has at most 53 bits, so all of this is exact.
template <class V>
F64 residual(V a) {
  return (to_float(a - (a & 0x7ff)) - to_float(a)) + to_float(a & 0x7ff);
}

// Wraps to a type that is `unused` bits narrower.
template <class V>
V wrap(U64 a, V unused) {
  const auto bits = static_cast<int>(unused[0] & 63);
  return std::bit_cast<V>(a << bits) >> bits;
}

// SplitMix64's mixing function on a counter, so that a value depends on its position alone.
inline F64 uniform(U64 position, U64 key) {
  U64 bits = key + (position + 1) * 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return to_float(std::bit_cast<I64>((bits ^ (bits >> 31)) >> 11)) * 0x1p-53;
}

}  // namespace lazarr::LAZARR_TARGET::elementwise
