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
  start(reinterpret_cast<uintptr_t>(operand.data) + static_cast<size_t>(lowest) * element_size,
        outer.length, static_cast<size_t>(std::abs(reach) + 1) * element_size,
        static_cast<uintptr_t>(outer.step) * element_size);
}

Prefetcher::Prefetcher(const States& states, const Frame& frame) {
  const size_t element_size = element_bytes(states.narrow);
  start(reinterpret_cast<uintptr_t>(states.from(frame.first_lane).data), states.planes,
        frame.lanes * element_size, states.pitch * element_size);
}

void Prefetcher::start(uintptr_t first, size_t rows, size_t row_bytes, uintptr_t pitch) {
  row_bytes_ = row_bytes;
  pitch_ = pitch;
  rows_left_ = rows - 1;
  next_ = first & ~(kLineBytes - 1);
  end_ = first + row_bytes;
}

void Lookahead::spread_over(size_t cells) {
  const size_t per_line = cells / std::max(input.lines(), other.lines());
  period = static_cast<ptrdiff_t>(std::max(per_line / kPadding * kPadding, kPadding));
}

}  // namespace lazarr
