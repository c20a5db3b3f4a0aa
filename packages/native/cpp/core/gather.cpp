#include "core/gather.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/error.hpp"

namespace lazarr {
namespace {

// The shifts of this many entries stay in the L1 cache.
constexpr size_t kBatch = 512;

// Offsets are computed as doubles, which cannot overflow, and are exact for any real array.
ptrdiff_t checked_offset(double offset) {
  check_argument(std::abs(offset) < 0x1p53, "a position is outside the array");
  return static_cast<ptrdiff_t>(offset);
}

}  // namespace

Gather::Gather(LayoutReader& layout)
    : copy_(layout),
      first_entry_(static_cast<double>(layout.size())),
      target_stride_(static_cast<double>(layout.integer())) {
  const size_t count = layout.size();
  check_argument(count >= 1 && count <= kMaxRank, "a gather needs at least one axis to index");
  while (axes_.size() < count) {
    axes_.push_back({static_cast<double>(layout.integer()), static_cast<double>(layout.integer())});
  }
}

StridedCopy::Shift Gather::shift_of(std::span<const double> positions, size_t entry) const {
  check_argument((entry + 1) * axes_.size() <= positions.size(), "an entry is not in the list");
  const double* index = &positions[entry * axes_.size()];
  double from = 0;
  for (const Axis& axis : axes_) from += (*index++ - axis.origin) * axis.stride;
  const double to = (static_cast<double>(entry) - first_entry_) * target_stride_;
  return {checked_offset(from), checked_offset(to)};
}

void Gather::run(std::span<const double> positions, std::span<const uint32_t> entries,
                 std::span<const std::byte> source, std::span<std::byte> target) const {
  std::array<StridedCopy::Shift, kBatch> shifts;
  for (size_t done = 0; done < entries.size(); done += kBatch) {
    const size_t count = std::min(kBatch, entries.size() - done);
    for (size_t at = 0; at < count; ++at) shifts[at] = shift_of(positions, entries[done + at]);
    copy_.run_each(source, target, std::span(shifts).first(count));
  }
}

}  // namespace lazarr
