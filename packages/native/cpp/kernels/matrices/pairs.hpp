#pragma once

// How the pairs of a table's columns are laid out in vectors. Each lane holds one pair, and goes
// through the rows in order, so the width of a vector has no effect on any result.

#include <algorithm>
#include <vector>

#include "kernels/matrices/matrices.hpp"
#include "kernels/states/state.hpp"

namespace lazarr::LAZARR_TARGET::matrices {

// Up to kWidth pairs. The columns are grouped into panels of kWidth, and all of these pairs take x
// from one panel and y from one panel, so that each is a load and a permutation.
struct PairVector {
  // The position of each lane's columns within the panels.
  I64 x_places{};
  I64 y_places{};
  size_t x_panel;
  size_t y_panel;

  // The lanes that pair a column with itself.
  Mask on_diagonal() const { return x_panel == y_panel ? x_places == y_places : Mask{}; }
};

// Every unordered pair of columns, once.
struct Pairs {
  explicit Pairs(size_t columns) : lane_of_cell(columns * columns) {
    for (size_t top = 0; top < columns; top += kWidth) {
      for (size_t left = top; left < columns; left += kWidth) add_panels(top, left, columns);
    }
  }

  std::vector<PairVector> vectors;
  // For each cell of a matrix, the lane of its pair, counting through all the vectors.
  std::vector<size_t> lane_of_cell;

 private:
  void add_panels(size_t top, size_t left, size_t columns) {
    size_t lane = 0;
    for (size_t x = top; x < std::min(top + kWidth, columns); ++x) {
      for (size_t y = std::max(left, x); y < std::min(left + kWidth, columns); ++y) {
        if (lane == 0) vectors.push_back({.x_panel = top / kWidth, .y_panel = left / kWidth});
        vectors.back().x_places[lane] = static_cast<int64_t>(x - top);
        vectors.back().y_places[lane] = static_cast<int64_t>(y - left);
        lane_of_cell[x * columns + y] = (vectors.size() - 1) * kWidth + lane;
        lane_of_cell[y * columns + x] = lane_of_cell[x * columns + y];
        lane = (lane + 1) % kWidth;
      }
    }
  }
};

// Lane i of the result is lane places[i] of `values`.
LAZARR_INLINE F64 permuted(const F64& values, I64 places) {
#if defined(__AVX512F__)
  return _mm512_permutexvar_pd(std::bit_cast<__m512i>(places), values);
#elif defined(__AVX2__)
  // This instruction moves halves of lanes.
  const auto halves = std::bit_cast<__m256i>(places << 1 | ((places << 1) + 1) << 32);
  return std::bit_cast<F64>(_mm256_permutevar8x32_ps(std::bit_cast<F32>(values), halves));
#else
  return F64{values[places[0]], values[places[1]]};
#endif
}

// The values of one PairVector, by their row in Panels.
struct PairSeries {
  const F64* x;
  const F64* y;
  I64 x_places;
  I64 y_places;

  LAZARR_INLINE Sample operator[](size_t row) const {
    return {permuted(x[row], x_places), permuted(y[row], y_places), F64{}};
  }
};

// A float64 copy of up to `capacity` consecutive rows of a table, one panel after another.
class Panels {
 public:
  // The pitch is odd so that the panels do not compete for the same sets of the cache.
  Panels(const MatrixCall& call, size_t capacity)
      : call_(call),
        pitch_(capacity | 1),
        values_(checked_product(ceil_div(call.columns, kWidth), pitch_)) {}

  [[gnu::noinline]] void read(size_t table, size_t first_row, size_t rows) {
    const MatrixOperand& input = call_.input;
    const ptrdiff_t step = input.row_stride;
    const ptrdiff_t first =
        input.tables.offset_of(table) + static_cast<ptrdiff_t>(first_row) * step;
    visit_dtype(input.dtype, [&]<class Element>(Element) {
      for (size_t column = 0; column < call_.columns; ++column) {
        const Element* from = reinterpret_cast<const Element*>(input.data) + first +
                              static_cast<ptrdiff_t>(column) * input.column_stride;
        double* to =
            reinterpret_cast<double*>(&values_[column / kWidth * pitch_]) + column % kWidth;
        for (size_t row = 0; row < rows; ++row) {
          to[row * kWidth] = static_cast<double>(from[static_cast<ptrdiff_t>(row) * step]);
        }
      }
    });
  }

  PairSeries of(const PairVector& pairs) const {
    return {&values_[pairs.x_panel * pitch_], &values_[pairs.y_panel * pitch_], pairs.x_places,
            pairs.y_places};
  }

 private:
  const MatrixCall& call_;
  size_t pitch_;
  std::vector<F64> values_;
};

// Holds the pairs' results for up to `capacity` rows, and then writes each as a whole matrix.
class Results {
 public:
  Results(const MatrixCall& call, const Pairs& pairs, size_t capacity)
      : call_(call),
        pairs_(pairs),
        pitch_(pairs.vectors.size() | 1),
        values_(checked_product(capacity, pitch_)) {}

  // Returns a function that takes a row and the results of vector number `index` in that row.
  auto setter(size_t index) {
    // Rounding can leave the correlation of a column with itself just below 1.
    const Mask is_one = call_.correlates ? pairs_.vectors[index].on_diagonal() : Mask{};
    return [is_one, to = &values_[index], pitch = pitch_](size_t row, F64 value) {
      to[row * pitch] = select(is_one & is_present(value), splat(1), value);
    };
  }

  [[gnu::noinline]] void write(size_t table, size_t first_row, size_t rows) const {
    call_.output.dtype == DType::kFloat32 ? write_as<float>(table, first_row, rows)
                                          : write_as<double>(table, first_row, rows);
  }

 private:
  template <class Element>
  void write_as(size_t table, size_t first_row, size_t rows) const {
    const MatrixOperand& output = call_.output;
    Element* const first = reinterpret_cast<Element*>(output.data) + output.tables.offset_of(table);
    for (size_t row = 0; row < rows; ++row) {
      const auto* from = reinterpret_cast<const double*>(&values_[row * pitch_]);
      Element* to = first + static_cast<ptrdiff_t>(first_row + row) * output.row_stride;
      for (const size_t lane : pairs_.lane_of_cell) *to++ = static_cast<Element>(from[lane]);
    }
  }

  const MatrixCall& call_;
  const Pairs& pairs_;
  size_t pitch_;
  std::vector<F64> values_;
};

}  // namespace lazarr::LAZARR_TARGET::matrices
