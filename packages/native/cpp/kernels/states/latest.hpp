#pragma once

#include "kernels/states/state.hpp"
#include "simd/lane_bits.hpp"

namespace lazarr::LAZARR_TARGET {

// Each lane takes the last chosen lane up to itself, or the first lane if there is none.
inline constexpr auto kLastChosen = shuffles_of([](LaneBits chosen, size_t lane) {
  while (lane > 0 && (chosen >> lane & 1) == 0) --lane;
  return lane;
});

// A fill without a limit, which has no gaps to count.
struct Latest {
  static constexpr Reads kReads = Reads::kValue;

  F64 value = splat(kNaN);

  void push(const Sample& sample) { merge({sample.x}); }
  void merge(const Latest& later) { value = select(is_present(later.value), later.value, value); }
  F64 result(const Settings&) const { return value; }

  struct NarrowScan {
    F32 value;

    static bool suits(const Settings&) { return true; }
    F32 next(F32 values, const Settings&) { return value = values == values ? values : value; }
  };

  // Each vector is filled without the carry first, so that it waits on the previous vector for only
  // one select.
  void scan_along(const Cell* values, size_t vectors, Cell* output, Lookahead& shared) {
    Lookahead ahead = shared;
    F64 carry = value;
#pragma GCC unroll 2
    for (size_t at = 0; at < vectors * kWidth; at += kWidth) {
      const F64 own = load(values + at);
      const F64 filled = shuffled(own, kLastChosen[present_bits(own)]);
      store(output + at, select(is_present(filled), filled, carry));
      const F64 last = splat(filled[kWidth - 1]);
      carry = select(is_present(last), last, carry);
      ahead.advance<kWidth>();
    }
    shared = ahead;
    value = carry;
  }
};

}  // namespace lazarr::LAZARR_TARGET
