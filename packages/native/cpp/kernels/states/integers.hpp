#pragma once

// Exact sums and products. `Key` is I64 or U64.

#include "kernels/states/state.hpp"

namespace lazarr::LAZARR_TARGET {

// In 128 bits, so that only the result has to fit, not the partial sums.
template <class Key>
struct IntegerSum {
  U64 low{};
  U64 high{};

  static U64 high_word_of(U64 word) {
    if constexpr (std::is_same_v<Key, U64>) return U64{};
    return -(word >> 63);
  }

  void push(const Sample& sample) {
    const U64 addend = select(sample.has<Key>(), sample.key<U64>(), U64{});
    merge({addend, high_word_of(addend)});
  }
  void merge(const IntegerSum& later) {
    const U64 sum = low + later.low;
    const U64 carry = ((low & later.low) | ((low | later.low) & ~sum)) >> 63;
    high += later.high + carry;
    low = sum;
  }
  Mask overflowed() const { return high != high_word_of(low); }
  U64 result(const Settings&) const { return low; }
};

template <class Key>
struct IntegerSumOfSquares : IntegerSum<Key> {
  void push(const Sample& sample) {
    const U64 value = select(sample.has<Key>(), sample.key<U64>(), U64{});
    const U64 magnitude = select(std::bit_cast<Key>(value) < Key{}, -value, value);
    // A square that needs the high word cannot fit, and nothing is ever subtracted, so a high word
    // of 1 is enough to mark the overflow.
    this->merge({magnitude * magnitude, select((magnitude >> 32) != 0, U64{} + 1, U64{})});
  }
};

// The product modulo 2^64 is the true one if a floating-point product agrees with it.
template <class Key>
struct IntegerProduct {
  U64 wrapped = U64{} + 1;
  F64 estimate = splat(1);

  void push(const Sample& sample) {
    const Key factor = select(sample.has<Key>(), sample.key<Key>(), Key{} + 1);
    merge({std::bit_cast<U64>(factor), convert<double>(factor)});
  }
  void merge(const IntegerProduct& later) {
    wrapped *= later.wrapped;
    // Kept finite, so that a zero still makes it zero.
    estimate = greater(lesser(estimate * later.estimate, splat(0x1p100)), splat(-0x1p100));
  }
  Mask overflowed() const {
    return abs(convert<double>(std::bit_cast<Key>(wrapped)) - estimate) > 0x1p62;
  }
  U64 result(const Settings&) const { return wrapped; }
};

}  // namespace lazarr::LAZARR_TARGET
