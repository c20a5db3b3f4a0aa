#pragma once

// Exponentially weighted states: at each step, a gap too, all earlier weights shrink by 1 - alpha.

#include "kernels/states/comoments.hpp"
#include "kernels/states/planes.hpp"

namespace lazarr::LAZARR_TARGET {

// Keeps a decay factor above 0, so that an infinite value stays infinite and does not become NaN.
LAZARR_INLINE F64 above_zero(F64 factor) {
  return greater(factor, splat(std::numeric_limits<double>::denorm_min()));
}

// What is left of a weight after `steps`, which are mostly the same in every lane.
inline F64 decay_over(F64 steps, const Settings& settings) {
  double known_steps = 0;
  double known_factor = 1;
  const auto power = [&](double count) {
    if (count != known_steps) known_factor = std::pow(1 - settings.alpha, count);
    known_steps = count;
    return known_factor;
  };
  return each_lane(power, steps);
}

// Weighted `Totals` as they were at the latest value. The decay since then is kept apart: applied
// at each step of a long gap, it would wear the totals down to denormals, whose ratios are noise.
template <class Totals>
struct Decaying {
  Totals totals;
  F64 decay = splat(1);
  F64 steps{};
  F64 steps_to_latest{};

  void push(const Sample& sample, const Settings& settings) {
    if (settings.alpha == 1) totals = {};
    const Mask present = Totals::counts(sample);
    decay = above_zero(decay * (1 - settings.alpha));
    Totals extended = totals;
    extended.scale(decay);
    extended.add(sample);
    totals = select_state(present, extended, totals);
    decay = select(present, splat(1), decay);
    steps += 1;
    steps_to_latest = select(present, steps, steps_to_latest);
  }

  void merge(const Decaying& later, const Settings& settings) {
    if (settings.alpha == 1) totals = select_state(later.steps > 0, Totals{}, totals);
    const Mask present = later.steps_to_latest > 0;
    Totals extended = totals;
    extended.scale(above_zero(decay * decay_over(later.steps_to_latest, settings)));
    extended.merge(later.totals);
    totals = select_state(present, extended, totals);
    decay = select(present, later.decay, above_zero(decay * later.decay));
    steps_to_latest = select(present, steps + later.steps_to_latest, steps_to_latest);
    steps += later.steps;
  }

  F64 weight() const { return totals.weight() * decay; }

  F64 nan_if_light(const Settings& settings, F64 value) const {
    if (settings.min_weight == 0) return value;
    return nan_unless(weight() * settings.alpha >= settings.min_weight, value);
  }
};

struct WeightedTotal {
  F64 total{};
  F64 total_weight{};

  static Mask counts(const Sample& sample) { return is_present(sample.x); }
  F64 weight() const { return total_weight; }
  void add(const Sample& sample) { merge({sample.x, splat(1)}); }
  void merge(const WeightedTotal& other) {
    total += other.total;
    total_weight += other.total_weight;
  }
  void scale(F64 factor) {
    total *= factor;
    total_weight *= factor;
  }
};

struct DecayingCount : Decaying<WeightedTotal> {
  F64 result(const Settings& settings) const { return nan_if_light(settings, weight()); }
};

// NaN until the first value.
struct DecayingSum : Decaying<WeightedTotal> {
  F64 result(const Settings& settings) const {
    return nan_if_light(settings, nan_unless(steps_to_latest > 0, totals.total * decay));
  }
};

struct DecayingMean : Decaying<WeightedTotal> {
  F64 result(const Settings& settings) const {
    return nan_if_light(settings, totals.total / totals.total_weight);
  }
};

struct UnbiasedComoments {
  Comoments moments;
  // The weight that the correction for bias leaves: Σw − Σw²/Σw. It is kept as such, since that
  // difference cancels.
  F64 freedom{};

  static Mask counts(const Sample& sample) { return is_present(sample.x) & is_present(sample.y); }
  F64 weight() const { return moments.weight; }
  void add(const Sample& sample) {
    const F64 before = moments.weight;
    moments.merge({splat(1), {sample.x}, {sample.y}});
    freedom = before * (freedom + 2) / moments.weight;
  }
  void merge(const UnbiasedComoments& other) {
    const F64 pairs = weight() * (freedom + 2 * other.weight()) + other.weight() * other.freedom;
    moments.merge(other.moments);
    freedom = select(weight() > 0, pairs / weight(), F64{});
  }
  void scale(F64 factor) {
    moments.scale_weights(factor);
    freedom *= factor;
  }
  // NaN where only one value has any weight left, as after a very long gap.
  F64 nan_if_alone(F64 value) const { return nan_unless(freedom > 0x1p-800, value); }
};

// Of a series with itself, this is its variance.
struct DecayingCovariance : Decaying<UnbiasedComoments> {
  F64 result(const Settings& settings) const {
    return nan_if_light(settings, totals.nan_if_alone(totals.moments.comoment() / totals.freedom));
  }
};

struct DecayingCorrelation : Decaying<UnbiasedComoments> {
  F64 result(const Settings& settings) const {
    return nan_if_light(settings, totals.nan_if_alone(totals.moments.correlation()));
  }
};

}  // namespace lazarr::LAZARR_TARGET
