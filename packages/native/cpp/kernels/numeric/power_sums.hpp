#pragma once

#include "kernels/states/planes.hpp"

namespace lazarr::LAZARR_TARGET {

inline constexpr size_t kMostDegree = 12;

// What a polynomial fit needs of some points: with dx and dy their distances from a pivot, the sums
// of dx^k up to twice the degree, and of dx^k · dy up to the degree. The pivot is kept at the mean
// of the points, wherever they lie. So the normal equations are as well conditioned as the spread
// of the points allows, however far they are from zero.
//
// A kDegree of 0 stands for a degree that is known only at run time.
template <size_t kDegree>
class PowerSums {
 public:
  static size_t planes_for(size_t degree) { return 3 * degree + 4; }

  template <class Access>
  LAZARR_INLINE PowerSums(Access, size_t degree, const Cell* cells, size_t pitch)
      : degree_(degree) {
    for_each_plane([&](F64& field, size_t plane) { field = Access::read(cells + plane * pitch); });
  }

  template <class Access>
  LAZARR_INLINE void write(Access, Cell* cells, size_t pitch) {
    for_each_plane([&](F64& field, size_t plane) { Access::write(cells + plane * pitch, field); });
  }

  // Adds the points point_at(0) to point_at(count - 1), in two passes: the first finds their mean.
  // A point is a Sample whose `x` is the value and whose `y` is the abscissa.
  template <class PointAt>
  LAZARR_INLINE void add(size_t count, PointAt point_at) {
    F64 total = powers_[0];
    F64 sum_x = degree() > 0 ? powers_[1] : F64{};
    F64 sum_y = products_[0];
    for (size_t index = 0; index < count; ++index) {
      const auto [y, x, _] = point_at(index);
      const Mask valid = is_present(x) & is_present(y);
      const Mask is_first = valid & (total == 0);
      pivot_x_ = select(is_first, x, pivot_x_);
      pivot_y_ = select(is_first, y, pivot_y_);
      total = count_where(valid, total);
      sum_x = add_where(valid, sum_x, x - pivot_x_);
      sum_y = add_where(valid, sum_y, y - pivot_y_);
    }
    const F64 share = 1 / greater(total, splat(1));
    move_pivot(pivot_x_ + sum_x * share, pivot_y_ + sum_y * share);
    powers_[0] = total;
    for (size_t index = 0; index < count; ++index) {
      const auto [y, x, _] = point_at(index);
      const Mask valid = is_present(x) & is_present(y);
      const F64 dx = select(valid, x - pivot_x_, F64{});
      const F64 dy = select(valid, y - pivot_y_, F64{});
      products_[0] += dy;
      F64 power = dx;
      for (size_t k = 1; k <= 2 * degree(); ++k, power *= dx) {
        powers_[k] += power;
        if (k <= degree()) products_[k] += power * dy;
      }
    }
  }

  void merge(PowerSums other) {
    const Mask is_empty = powers_[0] == 0;
    const F64 share = other.powers_[0] / greater(powers_[0] + other.powers_[0], splat(1));
    const auto between = [&](F64 own, F64 theirs) {
      return select(is_empty, theirs, own + (theirs - own) * share);
    };
    move_pivot(between(pivot_x_, other.pivot_x_), between(pivot_y_, other.pivot_y_));
    other.move_pivot(pivot_x_, pivot_y_);
    for (size_t k = 0; k <= 2 * degree(); ++k) powers_[k] += other.powers_[k];
    for (size_t k = 0; k <= degree(); ++k) products_[k] += other.products_[k];
  }

  F64 pivot() const { return pivot_x_; }

  // The coefficient of each power of x - pivot(), from the constant up, by an LDLᵀ factorisation.
  // They are NaN where the points are too few, or too nearly at too few places, to fix them.
  void solve(double min_count, F64* coefficients) const {
    const size_t size = degree() + 1;
    F64 lower[kTerms][kTerms];
    F64 diagonal[kTerms];
    Mask is_fixed = (powers_[0] >= std::max(min_count, static_cast<double>(size))) &
                    (powers_[2 * degree()] > 0x1p-960);
    for (size_t row = 0; row < size; ++row) {
      coefficients[row] = products_[row];
      for (size_t column = 0; column <= row; ++column) {
        F64 rest = powers_[row + column];
        for (size_t k = 0; k < column; ++k) rest -= lower[row][k] * diagonal[k] * lower[column][k];
        if (column == row) {
          diagonal[row] = rest;
        } else {
          lower[row][column] = rest / diagonal[column];
          coefficients[row] -= lower[row][column] * coefficients[column];
        }
      }
      is_fixed &= diagonal[row] > kLeastPivot * powers_[2 * row];
    }
    for (size_t row = size; row-- > 0;) {
      F64 value = coefficients[row] / diagonal[row];
      for (size_t k = row + 1; k < size; ++k) value -= lower[k][row] * coefficients[k];
      coefficients[row] = nan_unless(is_fixed, value);
    }
    coefficients[0] += pivot_y_;
  }

 private:
  static constexpr size_t kTerms = (kDegree > 0 ? kDegree : kMostDegree) + 1;
  // Below this share of its diagonal element, a pivot leaves the coefficients under five digits.
  static constexpr double kLeastPivot = 1e-11;

  size_t degree() const { return kDegree > 0 ? kDegree : degree_; }

  template <class Visit>
  LAZARR_INLINE void for_each_plane(Visit visit) {
    visit(pivot_x_, 0);
    visit(pivot_y_, 1);
    for (size_t k = 0; k <= 2 * degree(); ++k) visit(powers_[k], 2 + k);
    for (size_t k = 0; k <= degree(); ++k) visit(products_[k], 3 + 2 * degree() + k);
  }

  // By the binomial theorem, a row of Pascal's triangle at a time.
  LAZARR_INLINE void move_pivot(F64 x, F64 y) {
    const F64 shift_x = pivot_x_ - x;
    const F64 shift_y = pivot_y_ - y;
    const auto shift = [&](F64* sums, size_t highest) LAZARR_LAMBDA_INLINE {
      for (size_t least = 1; least <= highest; ++least) {
        for (size_t k = highest; k >= least; --k) sums[k] += shift_x * sums[k - 1];
      }
    };
    for (size_t k = 0; k <= degree(); ++k) products_[k] += shift_y * powers_[k];
    shift(products_, degree());
    shift(powers_, 2 * degree());
    pivot_x_ = x;
    pivot_y_ = y;
  }

  size_t degree_;
  F64 pivot_x_;
  F64 pivot_y_;
  F64 powers_[2 * kTerms - 1];
  F64 products_[kTerms];
};

}  // namespace lazarr::LAZARR_TARGET
