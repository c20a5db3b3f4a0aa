#pragma once

#include "kernels/states/state.hpp"

namespace lazarr::LAZARR_TARGET {

// Sums of deviations from a pivot, which is one of the values or their mean. So nothing large
// cancels, a constant run gives exactly 0, and, unlike in Welford's method, a push does not divide.
struct Variance {
  F64 pivot{};
  F64 count{};
  F64 sum{};
  F64 squares{};

  void push(const Sample& sample) {
    const Mask present = is_present(sample.x);
    pivot = select(count == 0, sample.x, pivot);
    const F64 deviation = select(present, sample.x - pivot, F64{});
    count = count_where(present, count);
    sum += deviation;
    squares += deviation * deviation;
  }

  void merge(const Variance& other) {
    pivot = select(count == 0, other.pivot, pivot);
    const F64 shift = select(other.count == 0, F64{}, other.pivot - pivot);
    const F64 shifted_sum = other.sum + other.count * shift;
    count += other.count;
    sum += shifted_sum;
    squares += other.squares + shift * (other.sum + shifted_sum);
  }

  // An outlier as the pivot would cost as many digits as the count has.
  void settle() {
    const F64 mean = pivot + sum / greater(count, splat(1));
    const F64 shift = select(count == 0, F64{}, pivot - mean);
    const F64 shifted_sum = sum + count * shift;
    squares += select(squares < kInfinity, shift * (sum + shifted_sum), F64{});
    sum = shifted_sum;
    pivot = mean;
  }

  F64 result(const Settings& settings) const {
    const F64 explained = select(squares < kInfinity, sum * (sum / count), F64{});
    const F64 variance = greater(F64{}, squares - explained) / (count - settings.ddof);
    return nan_unless((count >= settings.min_count) & (count > settings.ddof), variance);
  }
};

// The standard deviation of any state whose result is a variance.
template <class State>
struct Root : State {
  F64 result(const Settings& settings) const { return sqrt(State::result(settings)); }
};

}  // namespace lazarr::LAZARR_TARGET
