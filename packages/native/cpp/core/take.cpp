#include "core/take.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/error.hpp"

namespace lazarr {

Take::Take(LayoutReader& layout)
    : element_size_(layout.size()), lane_length_(layout.size()), lane_stride_(layout.integer()) {
  check_element_size(element_size_);
  const double reach = static_cast<double>(lane_length_) * static_cast<double>(lane_stride_);
  check_argument(lane_length_ > 0 && std::abs(reach) < 0x1p53, "a lane is empty, or too long");
  const Shape shape = Shape::read(layout);
  count_ = shape.count;
  for (Side* side : {&source_, &indices_, &target_}) {
    side->offset = layout.integer();
    side->axes.read(shape, layout);
  }
}

void Take::run(std::span<const std::byte> source, std::span<const double> indices,
               std::span<std::byte> target) const {
  if (count_ == 0) return;
  const auto check = [](const Side& side, ptrdiff_t reach, size_t length) {
    check_bounds(side.offset + side.axes.lowest() + std::min<ptrdiff_t>(reach, 0),
                 side.offset + side.axes.highest() + std::max<ptrdiff_t>(reach, 0), length);
  };
  check(source_, static_cast<ptrdiff_t>(lane_length_ - 1) * lane_stride_,
        source.size() / element_size_);
  check(indices_, 0, indices.size());
  check(target_, 0, target.size() / element_size_);

  const auto limit = static_cast<double>(lane_length_);
  with_element_size(element_size_, [&](auto size) {
    constexpr auto kBytes = static_cast<ptrdiff_t>(decltype(size)::value);
    for (size_t done = 0; done < count_;) {
      // All three arrays are equally spaced for this many elements.
      const size_t length = std::min(
          {source_.axes.run_from(done), indices_.axes.run_from(done), target_.axes.run_from(done)});
      ptrdiff_t lane = source_.offset + source_.axes.offset_of(done);
      ptrdiff_t at = indices_.offset + indices_.axes.offset_of(done);
      ptrdiff_t place = target_.offset + target_.axes.offset_of(done);
      for (size_t step = 0; step < length; ++step) {
        const double index = indices[static_cast<size_t>(at)];
        const ptrdiff_t row = index >= 0 && index < limit ? static_cast<ptrdiff_t>(index) : 0;
        std::memmove(target.data() + place * kBytes,
                     source.data() + (lane + row * lane_stride_) * kBytes, size);
        lane += source_.axes.step();
        at += indices_.axes.step();
        place += target_.axes.step();
      }
      done += length;
    }
  });
}

}  // namespace lazarr
