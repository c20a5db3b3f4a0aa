#pragma once

// Covariance and correlation matrices, which JavaScript calls outside a program. A table has a row
// for each observation and a column for each variable, and a call works on a batch of tables.

#include <cstddef>

#include "core/dtype.hpp"
#include "core/strided.hpp"
#include "simd/target.hpp"

namespace lazarr {

// Which rows a matrix is about: all of a table's, or for each row a window that ends there, or all
// the rows up to it with weights that decay.
enum class MatrixKind { kWhole, kMoving, kDecaying };

// A batch of strided tables, or of their results. Strides count elements.
struct MatrixOperand {
  DType dtype;
  // The first element of the first table.
  std::byte* data;
  Axes tables;
  ptrdiff_t row_stride;
  ptrdiff_t column_stride;
};

// One call. The output is float32 or float64, and each of its rows is a contiguous matrix. A table
// has one such row for kWhole, and otherwise one for each of its own rows.
struct MatrixCall {
  MatrixKind kind;
  bool correlates;
  size_t window;
  double min_count;
  double ddof;
  double alpha;
  double min_weight;

  size_t tables;
  size_t rows;
  size_t columns;
  MatrixOperand input;
  MatrixOperand output;
};

// The caller must have checked that every element of both operands lies within its memory, and that
// there is at least one result. The window is at least 1.
LAZARR_PER_TARGET(void compute_matrices(const MatrixCall& call))

}  // namespace lazarr
