#include "core/copy.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>

namespace lazarr {
namespace {

constexpr size_t kLineBytes = 64;
constexpr size_t kPieceBytes = 16;
// Up to this length, calling memmove costs more than the copy does.
constexpr size_t kShortRowBytes = 256;
// A shorter loop is not worth being the innermost.
constexpr size_t kLeastRun = 8;

// Copies a row in whole pieces. The last piece overlaps the one before, so that none is partial.
void copy_short_row(const std::byte* source, size_t bytes, std::byte* target) {
  const size_t last = bytes - kPieceBytes;
  for (size_t at = 0; at < last; at += kPieceBytes) {
    std::memmove(target + at, source + at, kPieceBytes);
  }
  std::memmove(target + last, source + last, kPieceBytes);
}

// Prefetches the row `onward` bytes further on. The CPU cannot predict short rows that lie apart.
void prefetch_row(const std::byte* row, ptrdiff_t onward, size_t bytes) {
  const uintptr_t start = reinterpret_cast<uintptr_t>(row) + static_cast<uintptr_t>(onward);
  for (size_t at = 0; at < bytes; at += kLineBytes) {
    __builtin_prefetch(reinterpret_cast<const void*>(start + at));
  }
  __builtin_prefetch(reinterpret_cast<const void*>(start + bytes - 1));
}

}  // namespace

StridedCopy::StridedCopy(LayoutReader& layout) : element_size_(layout.size()) {
  check_element_size(element_size_);
  const Shape shape = Shape::read(layout);
  count_ = shape.count;
  rank_ = shape.rank;
  for (size_t dim = 0; dim < rank_; ++dim) dims_[dim].length = shape.lengths[dim];
  source_ = read_side(shape, layout, &Dimension::source_stride);
  target_ = read_side(shape, layout, &Dimension::target_stride);
  if (count_ > 0) simplify();
}

StridedCopy::Side StridedCopy::read_side(const Shape& shape, LayoutReader& layout,
                                         ptrdiff_t Dimension::* stride) {
  const ptrdiff_t offset = layout.integer();
  LayoutReader again = layout;
  Axes axes;
  axes.read(shape, again);
  for (size_t dim = 0; dim < rank_; ++dim) dims_[dim].*stride = layout.integer();
  return {offset, offset + axes.lowest(), offset + axes.highest()};
}

// Merges and orders the dimensions, and leaves at least two. The last is the one along which the
// target is densest. The one before it is the one along which the source is dense, if that is
// another.
void StridedCopy::simplify() {
  const auto begin = dims_.begin();
  auto end = std::remove_if(begin, begin + rank_, [](auto& dim) { return dim.length == 1; });
  std::stable_sort(begin, end, [](auto& a, auto& b) {
    return std::abs(a.target_stride) > std::abs(b.target_stride);
  });

  rank_ = 0;
  for (auto dim = begin; dim != end; ++dim) {
    const auto length = static_cast<ptrdiff_t>(dim->length);
    const bool continues = rank_ > 0 &&
                           dims_[rank_ - 1].source_stride == dim->source_stride * length &&
                           dims_[rank_ - 1].target_stride == dim->target_stride * length;
    const size_t merged = continues ? dims_[--rank_].length * dim->length : dim->length;
    dims_[rank_++] = {merged, dim->source_stride, dim->target_stride};
  }
  for (; rank_ < 2; ++rank_) {
    dims_[1] = dims_[0];
    dims_[0] = {1, 0, 0};
  }

  end = begin + rank_ - 1;
  const auto dense = std::find_if(begin, end, [](auto& dim) { return dim.source_stride == 1; });
  if (dense != end) std::rotate(dense, dense + 1, end);
}

template <size_t kSize>
void StridedCopy::copy_from(size_t dim, const std::byte* source, std::byte* target) const {
  constexpr auto kBytes = static_cast<ptrdiff_t>(kSize);
  const auto [rows, source_pitch, target_pitch] = dims_[dim];
  const auto height = static_cast<ptrdiff_t>(rows);
  if (dim + 2 < rank_) {
    for (ptrdiff_t row = 0; row < height; ++row) {
      copy_from<kSize>(dim + 1, source + row * source_pitch * kBytes,
                       target + row * target_pitch * kBytes);
    }
    return;
  }

  const auto [columns, source_step, target_step] = dims_[dim + 1];
  const auto width = static_cast<ptrdiff_t>(columns);
  if (source_step == 1 && target_step == 1) {
    const size_t bytes = columns * kSize;
    const bool is_short = rows > 1 && bytes >= kPieceBytes && bytes <= kShortRowBytes;
    // The same row of the next plane is fetched meanwhile, on the side that is not dense.
    const Dimension planes = dim > 0 ? dims_[dim - 1] : Dimension{1, 0, 0};
    const bool gathers = std::abs(source_pitch) > std::abs(target_pitch);
    const ptrdiff_t onward = (gathers ? planes.source_stride : planes.target_stride) * kBytes;
    for (ptrdiff_t row = 0; row < height; ++row) {
      const std::byte* const from = source + row * source_pitch * kBytes;
      std::byte* const to = target + row * target_pitch * kBytes;
      if (is_short) {
        prefetch_row(gathers ? from : to, onward, bytes);
        copy_short_row(from, bytes, to);
      } else {
        std::memmove(to, from, bytes);
      }
    }
    return;
  }

  // In bands of columns, so that a transposition uses each cache line of the source in full.
  const ptrdiff_t band = source_pitch == 1 ? 32 : width;
  for (ptrdiff_t first = 0; first < width; first += band) {
    const ptrdiff_t last = std::min(first + band, width);
    for (ptrdiff_t row = 0; row < height; ++row) {
      for (ptrdiff_t column = first; column < last; ++column) {
        std::memmove(target + (row * target_pitch + column * target_step) * kBytes,
                     source + (row * source_pitch + column * source_step) * kBytes, kSize);
      }
    }
  }
}

// The shifts are the innermost loop, so that each row of both arrays is visited once.
template <size_t kSize>
void StridedCopy::copy_shifted(size_t dim, const std::byte* source, std::byte* target, Shift at,
                               std::span<const Shift> shifts) const {
  constexpr auto kBytes = static_cast<ptrdiff_t>(kSize);
  if (dim == rank_) {
    for (const Shift& shift : shifts) {
      std::memmove(target + (at.target + shift.target) * kBytes,
                   source + (at.source + shift.source) * kBytes, kSize);
    }
    return;
  }
  const auto [length, source_stride, target_stride] = dims_[dim];
  for (ptrdiff_t index = 0; index < static_cast<ptrdiff_t>(length); ++index) {
    copy_shifted<kSize>(dim + 1, source, target,
                        {at.source + index * source_stride, at.target + index * target_stride},
                        shifts);
  }
}

void StridedCopy::check(std::span<const std::byte> source, std::span<std::byte> target,
                        Shift shift) const {
  check_bounds(source_.lowest + shift.source, source_.highest + shift.source,
               source.size() / element_size_);
  check_bounds(target_.lowest + shift.target, target_.highest + shift.target,
               target.size() / element_size_);
}

void StridedCopy::run(std::span<const std::byte> source, std::span<std::byte> target,
                      Shift shift) const {
  if (count_ == 0) return;
  check(source, target, shift);
  const std::byte* from =
      source.data() + static_cast<size_t>(source_.offset + shift.source) * element_size_;
  std::byte* to =
      target.data() + static_cast<size_t>(target_.offset + shift.target) * element_size_;
  with_element_size(element_size_, [&](auto size) { copy_from<size>(0, from, to); });
}

void StridedCopy::run_each(std::span<const std::byte> source, std::span<std::byte> target,
                           std::span<const Shift> shifts) const {
  if (count_ == 0) return;
  const Dimension& row = dims_[rank_ - 1];
  if (shifts.size() < kLeastRun || (row.target_stride == 1 && row.length >= kLeastRun)) {
    for (const Shift& shift : shifts) run(source, target, shift);
    return;
  }
  for (const Shift& shift : shifts) check(source, target, shift);
  with_element_size(element_size_, [&](auto size) {
    copy_shifted<size>(0, source.data(), target.data(), {source_.offset, target_.offset}, shifts);
  });
}

}  // namespace lazarr
