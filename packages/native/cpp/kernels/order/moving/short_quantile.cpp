#include "kernels/order/moving/short_quantile.hpp"

#include <numeric>

#include "kernels/order/lines.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

// The sorted suffixes of a longer window would outgrow the L2 cache.
constexpr size_t kLongest = 200;
constexpr int kNegativeShift = 32;

void pack(const F64* first, const F64* second, size_t rows, F32* packed) {
  auto* const halves = reinterpret_cast<Vector<float>*>(packed);
  for (size_t row = 0; row < rows; ++row) {
    store(halves + 2 * row, convert<float>(first[row]));
    store(halves + 2 * row + 1, convert<float>(second[row]));
  }
}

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
    highest = std::max(
        highest, ceil_div(gaps * negatives_, period_) + static_cast<size_t>(std::ceil(position)));
    gappy_ = {window, lowest, highest - lowest + 1};
    if (gaps == 0) whole_ = gappy_;
  }
}

size_t ShortQuantile::scratch_cells(size_t rows) const {
  return (5 + gappy_.ranks) * (2 * window_ + rows) * kPadding + gappy_.scratch_cells();
}

void ShortQuantile::slide(const Slide& slide, bool as_float32) const {
  Scratch scratch(slide.scratch);
  const size_t room = 2 * window_ + slide.rows;
  const auto take_strip = [&] {
    return Strip{scratch.take<F64>(room), scratch.take<I64>(room), slide.rows};
  };
  const std::array strips{take_strip(), take_strip()};
  F32* const packed = scratch.take<F32>(room);
  F64* const found = scratch.take<F64>(room * gappy_.ranks);
  const size_t length = window_ - 1 + slide.rows;
  std::fill(strips[0].values + length, strips[0].values + room, F64{});

  for (size_t lane = 0, count; lane < slide.lanes; lane += count * kWidth) {
    count = as_float32 && lane + kWidth < slide.lanes ? 2 : 1;
    bool is_whole = !std::isnan(positions_[0]);
    for (size_t at = 0; at < count; ++at)
      is_whole &= read(slide, lane + at * kWidth, strips[at].values);
    for (size_t at = 0; at < count && !is_whole; ++at) replace_gaps(strips[at]);
    const Band& band = is_whole ? whole_ : gappy_;

    if (count == 1) {
      band.slide(strips[0].values, slide.rows, found, scratch.rest(), *slide.ahead);
      give(
          strips[0], is_whole, [=](size_t index) { return found[index]; },
          slide.output.from(0, lane));
      continue;
    }
    pack(strips[0].values, strips[1].values, length, packed);
    band.slide(packed, slide.rows, reinterpret_cast<F32*>(found), scratch.rest(), *slide.ahead);
    for (size_t at = 0; at < count; ++at) {
      const auto* const halves = reinterpret_cast<const Vector<float>*>(found) + at;
      const auto unpack = [=](size_t index) {
        return convert<double>(load<Vector<float>>(halves + 2 * index));
      };
      give(strips[at], is_whole, unpack, slide.output.from(0, lane + at * kWidth));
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
  // In 32 bits, which every target can compare. The upper half of each lane repeats the lower.
  using Debts = Vector<uint32_t, 2 * kWidth>;
  const Debts period = static_cast<uint32_t>(period_) - Debts{};
  const Debts negatives = static_cast<uint32_t>(negatives_) - Debts{};
  Debts owed{};
  for (size_t row = 0, rows = window_ - 1 + strip.rows; row < rows; ++row) {
    const F64 values = strip.values[row];
    const Debts unpaid =
        owed + std::bit_cast<Debts>(select(is_nan(values), std::bit_cast<I64>(negatives), I64{}));
    const Debts paid = unpaid - period;
    owed = paid < unpaid ? paid : unpaid;
    const Mask negative = std::bit_cast<I64>(paid) >= 0;
    strip.values[row] = select(negative, splat(-kInfinity), lesser(values, splat(kInfinity)));
    const I64 gap = std::bit_cast<I64>(is_nan(values)) & 1;
    strip.tags[row] = select(negative, splat_int(1 + (int64_t{1} << kNegativeShift)), gap);
  }
}

template <class Found>
void ShortQuantile::give(const Strip strip, bool is_whole, const Found found,
                         const Tile output) const {
  if (!is_whole) {
    return with_constant<Band::kMostRanks>(
        gappy_.ranks, [&]<size_t kRanks>() { give_gappy<kRanks>(strip, found, output); });
  }
  const F64 weight = splat(positions_[0] - std::floor(positions_[0]));
  const auto give_each = [=](auto result) {
    for (size_t row = 0; row < strip.rows; ++row) store(output.row(row), result(row));
  };
  if (weight[0] == 0) return give_each(found);
  if (weight[0] == 0.5)
    return give_each([=](size_t row) { return midpoint(found(2 * row), found(2 * row + 1)); });
  give_each([=](size_t row) { return interpolate(found(2 * row), found(2 * row + 1), weight); });
}

template <size_t kRanks, class Found>
void ShortQuantile::give_gappy(const Strip strip, const Found found, const Tile output) const {
  const std::span<const double> positions = positions_;
  const I64* const leaving = strip.tags;
  const I64* const entering = leaving + window_ - 1;
  const auto lowest = static_cast<double>(gappy_.lowest);
  const bool halves = halves_;
  I64 tags = std::accumulate(leaving, entering, I64{});
  for (size_t row = 0; row < strip.rows; ++row) {
    const auto band = [=](size_t rank) { return found(row * kRanks + rank); };
    tags += entering[row];
    const F64 position = look_up(positions, tags);
    const F64 negatives =
        small_to_float(std::bit_cast<I64>(std::bit_cast<U64>(tags) >> kNegativeShift));
    tags -= leaving[row];

    const F64 weight = position - rank_at(position);
    const F64 place = rank_at(position) + (negatives - lowest);
    F64 low = band(0);
    F64 high = band(kRanks > 1);
#pragma GCC unroll 8
    for (size_t rank = 1; rank < kRanks; ++rank) {
      const Mask here = place == static_cast<double>(rank);
      low = select(here, band(rank), low);
      if (rank + 1 < kRanks) high = select(here, band(rank + 1), high);
    }
    const F64 result =
        halves ? select(weight == 0, low, midpoint(low, high)) : interpolate(low, high, weight);
    store(output.row(row), select(is_present(position), result, position));
  }
}

}  // namespace lazarr::LAZARR_TARGET
