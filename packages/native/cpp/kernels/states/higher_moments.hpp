#pragma once

#include "kernels/states/state.hpp"

namespace lazarr::LAZARR_TARGET {

// Sums of the first four powers of the deviations from a pivot. As in Variance, the pivot is one of
// the values or their mean, so nothing large cancels and a push does not divide.
struct HigherMoments {
  F64 pivot{};
  F64 count{};
  F64 first{};
  F64 second{};
  F64 third{};
  F64 fourth{};

  void push(const Sample& sample) {
    pivot = select(count == 0, sample.x, pivot);
    const Mask present = is_present(sample.x);
    const F64 deviation = select(present, sample.x - pivot, F64{});
    const F64 square = deviation * deviation;
    count = count_where(present, count);
    first += deviation;
    second += square;
    third += square * deviation;
    fourth += square * square;
  }

  void merge(const HigherMoments& later) {
    pivot = select(count == 0, later.pivot, pivot);
    const HigherMoments other = later.about(pivot);
    count += other.count;
    first += other.first;
    second += other.second;
    third += other.third;
    fourth += other.fourth;
  }

  void settle() { *this = about(pivot + first / greater(count, splat(1))); }

 protected:
  // The sums about the mean, which unlike a pivot is not rounded to the values' own precision.
  HigherMoments central() const { return shifted(-first / count); }

  // A constant run has no shape, and nor has one whose powers have left the range of a float.
  F64 if_defined(F64 statistic, const Settings& settings) const {
    return nan_unless((count >= settings.least_for_pick) & (fourth > 0x1p-960) & (fourth < 0x1p960),
                      statistic);
  }

 private:
  HigherMoments about(F64 other_pivot) const {
    HigherMoments moved = shifted(select(count == 0, F64{}, pivot - other_pivot));
    moved.pivot = other_pivot;
    return moved;
  }

  // With `shift` added to every deviation, by the binomial theorem.
  HigherMoments shifted(F64 shift) const {
    const F64 total = count * shift;
    HigherMoments moved = *this;
    moved.first += total;
    moved.second += shift * (2 * first + total);
    moved.third += shift * (3 * second + shift * (3 * first + total));
    moved.fourth += shift * (4 * third + shift * (6 * second + shift * (4 * first + total)));
    return moved;
  }
};

// Neither is corrected for bias.
struct Skewness : HigherMoments {
  F64 result(const Settings& settings) const {
    const HigherMoments sums = central();
    return if_defined(sums.third / (sums.second * sqrt(sums.second / count)), settings);
  }
};

// The excess over that of a normal distribution.
struct Kurtosis : HigherMoments {
  F64 result(const Settings& settings) const {
    const HigherMoments sums = central();
    return if_defined(sums.fourth / (sums.second * (sums.second / count)) - 3, settings);
  }
};

}  // namespace lazarr::LAZARR_TARGET
