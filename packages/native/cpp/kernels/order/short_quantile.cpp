#include "kernels/order/short_quantile.hpp"

#include <numeric>

#include "kernels/order/lines.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

// The sorted suffixes of a longer window would outgrow the L2 cache.
constexpr size_t kLongest = 160;
constexpr int kNegativeShift = 32;

}  // namespace

std::optional<ShortQuantile> ShortQuantile::of(size_t window, const Quantile& quantile,
                                               double least_count) {
  if (window > kLongest) return std::nullopt;
  ShortQuantile result(window, quantile, least_count);
  return result.gappy_.ranks <= Band::kMostRanks ? std::optional(std::move(result)) : std::nullopt;
}

// This period makes the share exact for decimal quantiles and for filters, which narrows the band.
ShortQuantile::ShortQuantile(size_t window, const Quantile& quantile, double least_count)
    : window_(window),
      period_(1000 * window),
      negatives_(static_cast<size_t>(std::lround(quantile.share() * static_cast<double>(period_)))),
      positions_(std::bit_ceil(std::max<size_t>(window + 1, 16)), kNaN) {
  size_t lowest = window;
  size_t highest = 0;
  for (size_t gaps = 0; gaps == 0 || static_cast<double>(window - gaps) >= least_count; ++gaps) {
    const double position = quantile.position(window - gaps);
    if (static_cast<double>(window) >= least_count) positions_[gaps] = position;
    halves_ &= 2 * position == std::floor(2 * position);
    lowest = std::min(lowest, gaps * negatives_ / period_ + static_cast<size_t>(position));
    highest = std::max(highest, ceil_div(gaps * negatives_, period_) + static_cast<size_t>(std::ceil(position)));
    gappy_ = {window, lowest, highest - lowest + 1};
    if (gaps == 0) whole_ = gappy_;
  }
}

size_t ShortQuantile::scratch_cells(size_t rows) const {
  return (2 + gappy_.ranks) * (2 * window_ + rows) * kPadding + gappy_.scratch_cells();
}

void ShortQuantile::slide(const Slide& slide) const {
  Scratch scratch(slide.scratch);
  const size_t room = 2 * window_ + slide.rows;
  Strip strip{scratch.take<F64>(room), scratch.take<I64>(room), scratch.take<F64>(room * gappy_.ranks), slide.rows};
  std::fill(strip.values + window_ - 1 + slide.rows, strip.values + room, F64{});
  for (size_t lane = 0; lane < slide.lanes; lane += kWidth) {
    const bool is_whole = read(slide, lane, strip.values) && !std::isnan(positions_[0]);
    if (!is_whole) replace_gaps(strip);
    (is_whole ? whole_ : gappy_).slide(strip.values, slide.rows, strip.found, scratch.rest());

    const Tile output = slide.output.from(0, lane);
    if (is_whole) {
      give_whole(strip, output);
    } else {
      with_constant<Band::kMostRanks>(gappy_.ranks, [&]<size_t kRanks>() { give_gappy<kRanks>(strip, output); });
    }
  }
}

// Copies the history and the rows of the lanes from `lane` on. Returns whether none is NaN.
bool ShortQuantile::read(const Slide& slide, size_t lane, F64* values) const {
  LaneBits whole = kAllLanes;
  const auto copy = [&](const Tile tile, size_t rows) {
    for (size_t row = 0; row < rows; ++row) whole &= present_bits(*values++ = load(tile.row(row)));
  };
  copy(slide.history[0].from(0, lane), window_ - 1);
  copy(slide.current[0].from(0, lane), slide.rows);
  return (~whole & first_bits(slide.lanes - lane)) == 0;
}

void ShortQuantile::replace_gaps(const Strip strip) const {
  const auto period = static_cast<double>(period_);
  const auto negatives = static_cast<double>(negatives_);
  F64 owed{};
  for (size_t row = 0, rows = window_ - 1 + strip.rows; row < rows; ++row) {
    const F64 values = strip.values[row];
    const F64 share = select(is_nan(values), splat(negatives), F64{});
    const Mask negative = owed >= period - share;
    owed = select(negative, owed + (share - period), owed + share);
    strip.values[row] = select(negative, splat(-kInfinity), lesser(values, splat(kInfinity)));
    strip.tags[row] = select(negative, splat_int(1 + (int64_t{1} << kNegativeShift)), is_nan(values) & 1);
  }
}

void ShortQuantile::give_whole(const Strip strip, const Tile output) const {
  const F64* const found = strip.found;
  const F64 weight = splat(positions_[0] - std::floor(positions_[0]));
  const auto give = [=](auto result) {
    for (size_t row = 0; row < strip.rows; ++row) store(output.row(row), result(row));
  };
  if (weight[0] == 0) return give([=](size_t row) { return found[row]; });
  if (weight[0] == 0.5) return give([=](size_t row) { return midpoint(found[2 * row], found[2 * row + 1]); });
  give([=](size_t row) { return interpolate(found[2 * row], found[2 * row + 1], weight); });
}

template <size_t kRanks>
void ShortQuantile::give_gappy(const Strip strip, const Tile output) const {
  const std::span<const double> positions = positions_;
  const I64* const leaving = strip.tags;
  const I64* const entering = leaving + window_ - 1;
  const auto lowest = static_cast<double>(gappy_.lowest);
  const bool halves = halves_;
  I64 tags = std::accumulate(leaving, entering, I64{});
  for (size_t row = 0; row < strip.rows; ++row) {
    const F64* const band = strip.found + row * kRanks;
    tags += entering[row];
    const F64 position = look_up(positions, tags);
    const F64 negatives = small_to_float(std::bit_cast<I64>(std::bit_cast<U64>(tags) >> kNegativeShift));
    tags -= leaving[row];

    const F64 weight = position - rank_at(position);
    const F64 place = rank_at(position) + (negatives - lowest);
    F64 low = band[0];
    F64 high = band[kRanks > 1];
#pragma GCC unroll 8
    for (size_t rank = 1; rank < kRanks; ++rank) {
      const Mask here = place == static_cast<double>(rank);
      low = select(here, band[rank], low);
      if (rank + 1 < kRanks) high = select(here, band[rank + 1], high);
    }
    const F64 result = halves ? select(weight == 0, low, midpoint(low, high)) : interpolate(low, high, weight);
    store(output.row(row), select(is_present(position), result, position));
  }
}

}  // namespace lazarr::LAZARR_TARGET
