#pragma once

#include <array>
#include <span>
#include <type_traits>

#include "core/sizes.hpp"

namespace lazarr {

// Room for an array's dimensions and those that operations add.
inline constexpr size_t kMaxRank = 36;

// Reads the numbers that describe a call's shapes and strides, refusing to run past their end.
class LayoutReader {
 public:
  explicit LayoutReader(std::span<const double> numbers) : numbers_(numbers) {}

  ptrdiff_t integer() { return to_integer(next()); }
  size_t size() { return to_size(next()); }

 private:
  double next() {
    check_argument(at_ < numbers_.size(), "the layout is too short");
    return numbers_[at_++];
  }

  std::span<const double> numbers_;
  size_t at_ = 0;
};

struct Shape {
  size_t rank = 0;
  size_t count = 1;
  std::array<size_t, kMaxRank> lengths;

  // Reads the rank, then that many lengths.
  static Shape read(LayoutReader& layout);
};

// Some dimensions of a strided array, counted through in C order. Dimensions that continue each
// other in memory are merged, so that runs of equally spaced elements are as long as can be.
class Axes {
 public:
  // Reads one stride per dimension of `shape`.
  void read(const Shape& shape, LayoutReader& layout);

  // The distance between neighbours within a run.
  ptrdiff_t step() const { return strides_[rank_ - 1]; }
  size_t run_length() const { return lengths_[rank_ - 1]; }

  // The least and greatest offset of any element.
  ptrdiff_t lowest() const { return lowest_; }
  ptrdiff_t highest() const { return highest_; }

  ptrdiff_t offset_of(size_t index) const {
    ptrdiff_t offset = 0;
    for (size_t dim = rank_ - 1; dim > 0; --dim) {
      offset += static_cast<ptrdiff_t>(index % lengths_[dim]) * strides_[dim];
      index /= lengths_[dim];
    }
    return offset + static_cast<ptrdiff_t>(index) * strides_[0];
  }

  // How many elements from `index` on are equally spaced.
  size_t run_from(size_t index) const {
    return run_length() - (rank_ == 1 ? index : index % run_length());
  }

  // Calls visit(offset, done, length) for each run among the `count` elements from `first`.
  template <class Visit>
  void for_each_run(size_t first, size_t count, Visit visit) const {
    for (size_t done = 0; done < count;) {
      const size_t available = run_from(first + done);
      const size_t length = available < count - done ? available : count - done;
      visit(offset_of(first + done), done, length);
      done += length;
    }
  }

 private:
  size_t rank_;
  ptrdiff_t lowest_;
  ptrdiff_t highest_;
  std::array<size_t, kMaxRank> lengths_;
  std::array<ptrdiff_t, kMaxRank> strides_;
};

inline void check_element_size(size_t size) {
  check_argument(size == 1 || size == 2 || size == 4 || size == 8,
                 "an element has 1, 2, 4 or 8 bytes");
}

// Calls `visit` with a checked element size as a constant.
template <class Visit>
void with_element_size(size_t size, Visit visit) {
  switch (size) {
    case 1:
      return visit(std::integral_constant<size_t, 1>{});
    case 2:
      return visit(std::integral_constant<size_t, 2>{});
    case 4:
      return visit(std::integral_constant<size_t, 4>{});
    default:
      return visit(std::integral_constant<size_t, 8>{});
  }
}

// Throws unless the offsets from `lowest` to `highest` lie within an array of `length` elements.
inline void check_bounds(ptrdiff_t lowest, ptrdiff_t highest, size_t length) {
  check_argument(lowest >= 0 && highest < static_cast<ptrdiff_t>(length),
                 "the shape, strides and offset reach outside the data");
}

}  // namespace lazarr
