#pragma once

#include <algorithm>
#include <span>

#include "kernels/states/sums.hpp"

namespace lazarr::LAZARR_TARGET {

// Sums a line whose labels keep changing. A group's total and count lie side by side, so one
// addition updates both. Neighbouring rows go to different copies of them, so that none waits for
// the row before.
class GroupSums {
 public:
  static size_t cells_for(size_t groups) { return 2 * kCopies * (groups + 1); }

  GroupSums(Cell* scratch, size_t groups) : sums_(scratch), groups_(groups) {}

  // Calls take(group, sum) for each group.
  template <class Element, class Take>
  LAZARR_INLINE void add(const Element* values, std::span<const int32_t> labels, Take take) const {
    std::fill_n(sums_, cells_for(groups_), 0.0);
    // The rows without a group, whose label is -1, are summed before the others.
    Cell* const sums = sums_ + 2 * kCopies;
    const auto add_row = [=](size_t row, size_t copy) LAZARR_LAMBDA_INLINE {
      const Pair both = static_cast<double>(values[row]) - Pair{};
      const auto addend = std::bit_cast<Bits>(Pair{both[0], 1}) & std::bit_cast<Bits>(both == both);
      Cell* const own = sums + 2 * copy + ptrdiff_t{2 * kCopies} * labels[row];
      store(own, load<Pair>(own) + std::bit_cast<Pair>(addend));
    };
    size_t row = 0;
    for (; row + kCopies <= labels.size(); row += kCopies) {
#pragma GCC unroll 4
      for (size_t copy = 0; copy < kCopies; ++copy) add_row(row + copy, copy);
    }
    for (; row < labels.size(); ++row) add_row(row, 0);
    for (size_t group = 0; group < groups_; ++group) {
      Pair sum{};
      for (size_t copy = 0; copy < kCopies; ++copy) {
        sum += load<Pair>(sums + 2 * (kCopies * group + copy));
      }
      take(group, Sum{splat(sum[0]), splat(sum[1])});
    }
  }

 private:
  using Pair = Vector<double, 2>;
  using Bits = Vector<int64_t, 2>;
  static constexpr size_t kCopies = 4;

  Cell* sums_;
  size_t groups_;
};

}  // namespace lazarr::LAZARR_TARGET
