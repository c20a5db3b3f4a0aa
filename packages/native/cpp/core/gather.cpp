#include "core/gather.hpp"

#include <cmath>

#include "core/error.hpp"

namespace lazarr {
namespace {

// Offsets are computed as doubles, which cannot overflow, and are exact for any real array.
ptrdiff_t checked_offset(double offset) {
  check_argument(std::abs(offset) < 0x1p53, "a position is outside the array");
  return static_cast<ptrdiff_t>(offset);
}

}  // namespace

Gather::Gather(LayoutReader& layout)
    : copy_(layout), target_stride_(static_cast<double>(layout.integer())) {
  const size_t count = layout.size();
  check_argument(count >= 1 && count <= kMaxRank, "a gather needs at least one axis to index");
  while (axes_.size() < count) {
    axes_.push_back({static_cast<double>(layout.integer()), static_cast<double>(layout.integer())});
  }
}

void Gather::run(std::span<const double> positions, std::span<const std::byte> source,
                 std::span<std::byte> target) const {
  const size_t entries = positions.size() / axes_.size();
  const double* index = positions.data();
  for (size_t entry = 0; entry < entries; ++entry) {
    double from = 0;
    for (const Axis& axis : axes_) from += (*index++ - axis.origin) * axis.stride;
    const double to = static_cast<double>(entry) * target_stride_;
    copy_.run(source, target, {checked_offset(from), checked_offset(to)});
  }
}

}  // namespace lazarr
