#include "codecs/region.hpp"

#include <array>

#include "core/copy.hpp"

namespace lazarr::codecs {

size_t ChunkLayout::bytes() const { return checked_product(count_of(shape), item_size); }

size_t count_of(std::span<const size_t> shape) {
  size_t count = 1;
  for (const size_t length : shape) count = checked_product(count, length);
  return count;
}

Strides c_strides(std::span<const size_t> shape) {
  Strides strides(shape.size());
  for (size_t axis = 0; axis < shape.size(); ++axis) {
    strides[axis] = static_cast<ptrdiff_t>(count_of(shape.subspan(axis + 1)));
  }
  return strides;
}

bool is_same_run(std::span<const size_t> shape, Position dense, Position other) {
  size_t reach = 1;
  for (size_t axis = 0; axis < shape.size(); ++axis) {
    if (shape[axis] > 1 && dense.strides[axis] != other.strides[axis]) return false;
    reach += (shape[axis] - 1) * static_cast<size_t>(dense.strides[axis]);
  }
  return reach == count_of(shape);
}

void copy_region(std::span<const size_t> shape, size_t item_size, Bytes source, Position from,
                 MutableBytes target, Position to) {
  std::array<double, 4 + 3 * kMaxRank> numbers;
  size_t count = 0;
  const auto put = [&](auto number) { numbers.at(count++) = static_cast<double>(number); };
  put(item_size);
  put(shape.size());
  for (const size_t length : shape) put(length);
  for (const Position& side : {from, to}) {
    put(side.offset);
    for (size_t axis = 0; axis < shape.size(); ++axis) put(side.strides[axis]);
  }
  LayoutReader layout({numbers.data(), count});
  StridedCopy(layout).run(source, target);
}

void fill_region(std::span<const size_t> shape, Bytes element, MutableBytes target, Position to) {
  static constexpr std::array<ptrdiff_t, kMaxRank> kNoStrides{};
  copy_region(shape, element.size(), element, {0, kNoStrides}, target, to);
}

}  // namespace lazarr::codecs
