#pragma once

#include "kernels/states/state.hpp"

namespace lazarr::LAZARR_TARGET {

// A division that is yet to be done.
struct Fraction {
  F64 numerator;
  F64 denominator;

  F64 value() const { return numerator / denominator; }
};

// Sums of deviations from a pivot, which is one of the values or their mean. So nothing large
// cancels, a constant run gives exactly 0, and, unlike in Welford's method, a push does not divide.
struct Deviations {
  F64 count{};
  F64 sum{};
  F64 squares{};

  void push(F64 value, F64 pivot) {
    const Mask present = is_present(value);
    const F64 deviation = select(present, value - pivot, F64{});
    count = count_where(present, count);
    sum += deviation;
    squares += deviation * deviation;
  }

  // Both are from the same pivot.
  Deviations operator+(const Deviations& other) const {
    return {count + other.count, sum + other.sum, squares + other.squares};
  }

  // (n·squares − sum²) / (n·(n − ddof)), which divides once. n·squares must be finite.
  Fraction small_variance(const Settings& settings) const {
    return {greater(F64{}, count * squares - sum * sum),
            nan_unless(count >= settings.least_for_spread, count * (count - settings.ddof))};
  }

  // The same with both sides scaled down, so that no product overflows unless the squares have.
  F64 variance(const Settings& settings) const {
    const F64 scale = scale_for(count);
    const F64 share = count * scale;
    const F64 explained = lesser(sum * scale * sum, splat(std::numeric_limits<double>::max()));
    const F64 spread = greater(F64{}, share * squares - explained);
    return nan_unless((count >= settings.least_for_spread) & (abs(sum) < kInfinity),
                      spread / (share * (count - settings.ddof)));
  }

  // A power of two just below 1 / count.
  static F64 scale_for(F64 count) {
    constexpr uint64_t kExponent = uint64_t{0x7ff} << 52;
    return std::bit_cast<F64>((uint64_t{2045} << 52) - (std::bit_cast<U64>(count) & kExponent));
  }
};

// Deviations from the first value.
struct Variance {
  static constexpr Reads kReads = Reads::kValue;

  F64 pivot{};
  Deviations sums;

  void push(const Sample& sample) {
    pivot = select(sums.count == 0, sample.x, pivot);
    sums.push(sample.x, pivot);
  }

  void merge(const Variance& later) {
    const Deviations& other = later.sums;
    pivot = select(sums.count == 0, later.pivot, pivot);
    const F64 shift = select(other.count == 0, F64{}, later.pivot - pivot);
    const F64 shifted_sum = other.sum + other.count * shift;
    sums = sums +
           Deviations{other.count, shifted_sum, other.squares + shift * (other.sum + shifted_sum)};
  }

  // An outlier as the pivot would cost as many digits as the count has.
  void settle() {
    auto& [count, sum, squares] = sums;
    const F64 mean = pivot + sum / greater(count, splat(1));
    const F64 shift = select(count == 0, F64{}, pivot - mean);
    const F64 shifted_sum = sum + count * shift;
    squares += select(squares < kInfinity, shift * (sum + shifted_sum), F64{});
    sum = shifted_sum;
    pivot = mean;
  }

  F64 result(const Settings& settings) const { return sums.variance(settings); }
};

// The standard deviation of any state whose result is a variance.
template <class State>
struct Root : State {
  F64 result(const Settings& settings) const { return sqrt(State::result(settings)); }
};

}  // namespace lazarr::LAZARR_TARGET
