#include "core/strided.hpp"

#include <cstdlib>

namespace lazarr {

Shape Shape::read(LayoutReader& layout) {
  Shape shape;
  shape.rank = layout.size();
  check_argument(shape.rank <= kMaxRank, "too many dimensions");
  for (size_t dim = 0; dim < shape.rank; ++dim) {
    shape.lengths[dim] = layout.size();
    shape.count = checked_product(shape.count, shape.lengths[dim]);
  }
  return shape;
}

void Axes::read(const Shape& shape, LayoutReader& layout) {
  rank_ = 0;
  lowest_ = highest_ = 0;
  for (size_t dim = 0; dim < shape.rank; ++dim) {
    const size_t length = shape.lengths[dim];
    const ptrdiff_t stride = layout.integer();
    if (length == 1 || shape.count == 0) continue;

    const auto distance = static_cast<size_t>(std::abs(stride));
    const auto reach = static_cast<ptrdiff_t>(checked_product(length - 1, distance));
    (stride < 0 ? lowest_ : highest_) += stride < 0 ? -reach : reach;

    if (rank_ > 0 && step() == stride * static_cast<ptrdiff_t>(length)) {
      lengths_[rank_ - 1] *= length;
    } else {
      lengths_[rank_++] = length;
    }
    strides_[rank_ - 1] = stride;
  }
  if (rank_ == 0) {
    lengths_[0] = shape.count;
    strides_[0] = 1;
    rank_ = 1;
  }
}

}  // namespace lazarr
