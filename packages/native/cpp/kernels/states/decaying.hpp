#pragma once

// Exponentially weighted states: at each step, a gap too, all earlier weights shrink by 1 - alpha.

#include "kernels/states/comoments.hpp"

namespace lazarr::LAZARR_TARGET {

// What is left of a weight after `steps`. Never 0 unless alpha is 1, so an infinity stays one.
inline F64 decay_over(F64 steps, const Settings& settings) {
  const double decay = 1 - settings.alpha;
  const F64 factor = each_lane([=](double count) { return std::pow(decay, count); }, steps);
  return decay > 0 ? greater(factor, splat(std::numeric_limits<double>::denorm_min())) : factor;
}

inline F64 nan_if_light(F64 weight, const Settings& settings, F64 value) {
  return nan_unless(weight * settings.alpha >= settings.min_weight, value);
}

struct DecayingTotals {
  F64 total{};
  F64 weight{};
  F64 steps{};

  void push(const Sample& sample, const Settings& settings) {
    const Mask present = is_present(sample.x);
    total = add_where(present, total * (1 - settings.alpha), sample.x);
    weight = count_where(present, weight * (1 - settings.alpha));
    steps += 1;
  }
  void merge(const DecayingTotals& later, const Settings& settings) {
    const F64 decay = decay_over(later.steps, settings);
    total = total * decay + later.total;
    weight = weight * decay + later.weight;
    steps += later.steps;
  }
};

struct DecayingCount : DecayingTotals {
  F64 result(const Settings& settings) const { return nan_if_light(weight, settings, weight); }
};

struct DecayingMean : DecayingTotals {
  F64 result(const Settings& settings) const {
    return nan_if_light(weight, settings, total / weight);
  }
};

// NaN until the first value.
struct DecayingSum {
  DecayingTotals totals;
  F64 count{};

  void push(const Sample& sample, const Settings& settings) {
    totals.push(sample, settings);
    count = count_where(is_present(sample.x), count);
  }
  void merge(const DecayingSum& later, const Settings& settings) {
    totals.merge(later.totals, settings);
    count += later.count;
  }
  F64 result(const Settings& settings) const {
    return nan_if_light(totals.weight, settings, nan_unless(count > 0, totals.total));
  }
};

// Of a series with itself, this is its variance.
struct DecayingCovariance {
  Comoments moments;
  // The weight that the correction for bias leaves: Σw − Σw²/Σw. It is kept as such, since that
  // difference cancels.
  F64 freedom{};
  F64 steps{};

  void push(const Sample& sample, const Settings& settings) {
    fade(splat(1 - settings.alpha));
    const F64 before = moments.weight;
    moments.add(sample.x, sample.y, splat(1));
    const Mask present = is_present(sample.x) & is_present(sample.y);
    freedom = select(present, before * (freedom + 2) / moments.weight, freedom);
    steps += 1;
  }
  void merge(const DecayingCovariance& later, const Settings& settings) {
    fade(decay_over(later.steps, settings));
    const F64 own = moments.weight;
    const F64 other = later.moments.weight;
    moments.merge(later.moments);
    const F64 pairs = own * (freedom + 2 * other) + other * later.freedom;
    freedom = select(other > 0, pairs / moments.weight, freedom);
    steps += later.steps;
  }
  F64 result(const Settings& settings) const {
    return nan_if_light(moments.weight, settings, nan_unless(freedom > 0, moments.xy / freedom));
  }

 private:
  void fade(F64 factor) {
    moments.scale_weights(factor);
    freedom *= factor;
  }
};

struct DecayingCorrelation : DecayingCovariance {
  F64 result(const Settings& settings) const {
    return nan_if_light(moments.weight, settings, moments.correlation());
  }
};

}  // namespace lazarr::LAZARR_TARGET
