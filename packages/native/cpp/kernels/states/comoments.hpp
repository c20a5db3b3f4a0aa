#pragma once

#include "kernels/states/state.hpp"

namespace lazarr::LAZARR_TARGET {

// A mean in two parts, the second holding what the first rounds away. With one part, the spread
// of values near 1e9 would be good to seven digits only.
struct SplitMean {
  F64 rounded{};
  F64 rest{};

  F64 distance_to(const SplitMean& other) const {
    return (other.rounded - rounded) + (other.rest - rest);
  }

  // Starts from the heavier side, which is then exact when the other is empty.
  void blend(const SplitMean& other, Mask other_is_heavier, F64 step) {
    const F64 base = select(other_is_heavier, other.rounded, rounded);
    const F64 change = select(other_is_heavier, other.rest - step, rest + step);
    rounded = base + change;
    rest = change - (rounded - base);
  }
};

// Weighted means and centred sums of products of two series, by Chan's pairwise update. It
// divides at each step, but holds for any weights.
struct Comoments {
  F64 weight{};
  SplitMean mean_x;
  SplitMean mean_y;
  F64 xx{};
  F64 xy{};
  F64 yy{};

  void add(F64 x, F64 y, F64 own_weight) {
    const Mask counts = is_present(x) & is_present(y) & (own_weight != 0);
    merge({select(counts, own_weight, F64{}),
           {select(counts, x, F64{})},
           {select(counts, y, F64{})}});
  }

  void merge(const Comoments& other) {
    const F64 total = weight + other.weight;
    const F64 lighter_share = select(total > 0, lesser(weight, other.weight) / total, F64{});
    const F64 cross = lighter_share * greater(weight, other.weight);
    const F64 dx = mean_x.distance_to(other.mean_x);
    const F64 dy = mean_y.distance_to(other.mean_y);
    xx += other.xx + dx * cross * dx;
    xy += other.xy + dx * cross * dy;
    yy += other.yy + dy * cross * dy;
    mean_x.blend(other.mean_x, other.weight > weight, dx * lighter_share);
    mean_y.blend(other.mean_y, other.weight > weight, dy * lighter_share);
    weight = total;
  }

  void scale_weights(F64 factor) {
    weight *= factor;
    xx *= factor;
    xy *= factor;
    yy *= factor;
  }

  // An infinite value makes the rest of a mean NaN, and so this, in whatever order it came.
  F64 comoment() const { return xy + 0 * (mean_x.rest + mean_y.rest); }

  F64 covariance(double ddof) const {
    return nan_unless(weight > ddof, comoment() / (weight - ddof));
  }

  F64 correlation() const {
    const F64 ratio = xy / (sqrt(xx) * sqrt(yy));
    return nan_unless((xx > 0) & (yy > 0), greater(splat(-1), lesser(splat(1), ratio)));
  }
};

struct Covariance : Comoments {
  void push(const Sample& sample) { add(sample.x, sample.y, splat(1)); }
  F64 result(const Settings& settings) const {
    return nan_unless(weight >= settings.min_count, covariance(settings.ddof));
  }
};

struct Correlation : Covariance {
  F64 result(const Settings& settings) const {
    return nan_unless(weight >= settings.min_count, correlation());
  }
};

struct WeightedVariance {
  Comoments moments;
  F64 count{};

  void push(const Sample& sample) {
    moments.add(sample.x, sample.x, sample.y);
    count = count_where(is_present(sample.x), count);
  }
  void merge(const WeightedVariance& other) {
    moments.merge(other.moments);
    count += other.count;
  }
  F64 result(const Settings& settings) const {
    return nan_unless(count >= settings.min_count, moments.covariance(settings.ddof));
  }
};

}  // namespace lazarr::LAZARR_TARGET
