#include "kernels/order/sorting/bracket.hpp"

#include <algorithm>

#include "kernels/order/sorting/sort.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

// In standard deviations of a sample's rank, either way.
constexpr double kMargin = 3;

// One key from each of `count` stretches. Their places vary, so that no period in the data matches.
size_t take_sample(const Line<double>& line, size_t count, double* keys) {
  const size_t stretch = line.rows / count;
  size_t taken = 0;
  uint32_t golden = 0;
  for (size_t index = 0; index < count; ++index, golden += 0x9e3779b9) {
    const size_t row = index * stretch + (golden * stretch >> 32);
    keys[taken] = line.at(row);
    taken += line.has(row);
  }
  return taken;
}

std::pair<double, double> estimate_bounds(const Line<double>& line, double q, double* keys) {
  const double root = std::cbrt(static_cast<double>(line.rows));
  const size_t taken = take_sample(line, static_cast<size_t>(root * root / 2) + 1, keys);
  sort_keys(keys, taken);
  const auto count = static_cast<double>(taken);
  const double margin = kMargin * std::sqrt(count * q * (1 - q)) + 2;
  const double low = q * count - margin;
  const double high = q * count + margin;
  return {low < 0 ? -kInfinity : keys[static_cast<size_t>(low)],
          high < count ? keys[static_cast<size_t>(high)] : kInfinity};
}

}  // namespace

Bracket::Bracket(const Line<double>& line, double q, double* keys) {
  const auto [low, high] = estimate_bounds(line, q, keys);
  const F64 lows = splat(low);
  const F64 highs = splat(high);
  size_t present_count = 0;
  size_t less_count = 0;
  double* end = keys;
  line.for_each_vector([&](size_t, F64 values, LaneBits present) {
    const LaneBits less = less_bits(values, lows) & present;
    present_count += count_lanes(present);
    less_count += count_lanes(less);
    end = append(end, values, present & ~(less | less_bits(highs, values)));
  });
  total = present_count;
  below = less_count;
  size = static_cast<size_t>(end - keys);
}

}  // namespace lazarr::LAZARR_TARGET
