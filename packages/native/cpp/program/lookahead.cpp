#include "program/lookahead.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace lazarr {
namespace {

struct Side {
  ptrdiff_t step;
  size_t length;

  Side(const Axes& axes, size_t first, size_t count)
      : step(axes.step()), length(step == 0 ? 1 : std::min(count, axes.run_from(first))) {}

  size_t distance() const { return length > 1 ? static_cast<size_t>(std::abs(step)) : kMaxSize; }
};

}  // namespace

Prefetcher::Prefetcher(const Operand& operand, size_t element_size, const Frame& frame) {
  Side inner(operand.lanes, frame.first_lane, frame.lanes);
  Side outer(operand.rows, frame.first_row, frame.rows);
  if (outer.distance() < inner.distance()) std::swap(inner, outer);
  if (inner.distance() > kLineBytes / element_size) return;
  if (outer.step == inner.step * static_cast<ptrdiff_t>(inner.length)) {
    inner.length *= std::exchange(outer.length, 1);
  }

  const ptrdiff_t reach = inner.step * static_cast<ptrdiff_t>(inner.length - 1);
  const ptrdiff_t lowest = operand.offset + operand.rows.offset_of(frame.first_row) +
                           operand.lanes.offset_of(frame.first_lane) +
                           std::min<ptrdiff_t>(reach, 0);
  const auto start =
      reinterpret_cast<uintptr_t>(operand.data) + static_cast<size_t>(lowest) * element_size;
  row_bytes_ = static_cast<size_t>(std::abs(reach) + 1) * element_size;
  pitch_ = static_cast<uintptr_t>(outer.step) * element_size;
  rows_left_ = outer.length - 1;
  next_ = start & ~(kLineBytes - 1);
  end_ = start + row_bytes_;
}

}  // namespace lazarr
