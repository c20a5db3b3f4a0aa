#pragma once

#include "kernels/states/state.hpp"

namespace lazarr::LAZARR_TARGET {

// Sums of deviations from a pivot, which is one of the values or their mean. So nothing large
// cancels, a constant run gives exactly 0, and, unlike in Welford's method, a push does not divide.
struct Variance {
  static constexpr Reads kReads = Reads::kValue;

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

  // (n·squares − sum²) / (n·(n − ddof)), which divides once. Both sides are scaled by a power of
  // two near 1 / n, so that no product overflows unless the squares have.
  F64 result(const Settings& settings) const {
    const F64 scale = power_of_two_below_inverse(count);
    const F64 share = count * scale;
    const F64 explained = lesser(sum * scale * sum, splat(std::numeric_limits<double>::max()));
    const F64 nan_if_infinite = sum - sum;
    const F64 spread = greater(nan_if_infinite, share * squares - (explained + nan_if_infinite));
    return nan_unless(count >= settings.least_for_spread,
                      spread / (share * (count - settings.ddof)));
  }

 private:
  static F64 power_of_two_below_inverse(F64 value) {
    constexpr uint64_t kExponent = uint64_t{0x7ff} << 52;
    return std::bit_cast<F64>((uint64_t{2045} << 52) - (std::bit_cast<U64>(value) & kExponent));
  }
};

// The standard deviation of any state whose result is a variance.
template <class State>
struct Root : State {
  F64 result(const Settings& settings) const { return sqrt(State::result(settings)); }
};

}  // namespace lazarr::LAZARR_TARGET
