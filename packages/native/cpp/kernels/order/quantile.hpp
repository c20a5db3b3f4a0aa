#pragma once

// The one formula of plain, moving and grouped quantiles, and of the filters.

#include <string_view>

#include "kernels/order/sorting/keys.hpp"

namespace lazarr::LAZARR_TARGET {

// Where a quantile lies among sorted values.
class Quantile {
 public:
  // By one of NumPy's methods. Throws if there is no such method, or q is not from 0 to 1.
  Quantile(double q, std::string_view method);

  // A filter's: `portion` values of a full window lie below it, and so in proportion for fewer.
  static Quantile of_filter(size_t window, size_t portion, double weight);

  // From 0 to count - 1. Its whole part is a rank, and its fraction the weight of the next rank.
  // Without values it is 0.
  double position(size_t count) const;

  // How fast the position grows with the count.
  double share() const { return q_; }

 private:
  enum class Rule {
    kInvertedCdf,
    kAveragedInvertedCdf,
    kClosestObservation,
    kPlottingPosition,
    kLinear,
    kLower,
    kHigher,
    kMidpoint,
    kNearest,
    kFilter,
  };

  Quantile() = default;
  double unclamped(size_t count) const;

  Rule rule_ = Rule::kFilter;
  double q_ = 0;
  double offset_ = 0;
  size_t window_ = 0;
  size_t portion_ = 0;
};

// The whole part of a position.
LAZARR_INLINE F64 rank_at(F64 position) {
#if defined(__AVX512F__)
  return _mm512_roundscale_pd(position, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
#elif defined(__AVX2__)
  return _mm256_floor_pd(position);
#elif defined(__aarch64__)
  return vrndmq_f64(position);
#else
  const F64 nearest = (position + 0x1p52) - 0x1p52;
  return nearest - select(nearest > position, splat(1), F64{});
#endif
}

// What interpolate() gives for a weight of one half.
LAZARR_INLINE F64 midpoint(F64 low, F64 high) {
  return select(low == high, low, low * 0.5 + high * 0.5);
}

// `high` is ignored where `weight`, which is below 1, is 0. NumPy's form is monotonic and exact at
// the ends. The plain weighted sum serves where the gap is not finite, since it cannot overflow,
// and half way, where it rounds as a mean does.
LAZARR_INLINE F64 interpolate(F64 low, F64 high, F64 weight) {
  const F64 gap = high - low;
  const F64 rest = 1 - weight;
  const F64 summed = low * rest + high * weight;
  const F64 stepped = select(weight < 0.5, low + gap * weight, high - gap * rest);
  const F64 between = select(weight == 0.5, summed, select(abs(gap) < kInfinity, stepped, summed));
  return select(weight == 0, low, select(low == high, low, between));
}

LAZARR_INLINE double interpolate(double low, double high, double weight) {
  return weight == 0 ? low : interpolate(splat(low), splat(high), splat(weight))[0];
}

}  // namespace lazarr::LAZARR_TARGET
