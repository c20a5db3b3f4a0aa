#include "kernels/order/moving/band.hpp"

#include "kernels/order/moving/band_fixed_parts.hpp"
#include "kernels/order/moving/band_parts.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

template <class AnyParts, class V>
[[gnu::noinline]] void slide_blocks(const AnyParts parts, const Band band, const V* values,
                                    size_t rows, V* found, Lookahead& shared) {
  Lookahead ahead = shared;
  for (size_t start = 0; start < rows; start += parts.block_rows()) {
    parts.slide(values + start + band.window - 1, std::min(parts.block_rows(), rows - start),
                found + start * band.ranks, ahead);
  }
  shared = ahead;
}

template <class V>
void slide_any(const Band& band, const V* values, size_t rows, V* found, Cell* scratch,
               Lookahead& ahead) {
  with_constant<Band::kMostRanks>(band.ranks, [&]<size_t kRanks>() {
    slide_blocks(Parts<V, kRanks>(band, scratch), band, values, rows, found, ahead);
  });
}

}  // namespace

size_t Band::scratch_cells() const {
  const Band shared = shared_by_two(*this);
  // The prefix with its fence, and the shortest suffix.
  size_t vectors = shared.ranks + shared.window + 3;
  for (size_t size = 2 + shared.window % 2; size <= shared.window; size += 2) {
    vectors += 2 * shared.ranks + shared.end(size) - shared.first(size);
  }
  return round_up(shared.window + 1, kPadding) + vectors * kPadding;
}

void Band::slide(const F64* values, size_t rows, F64* found, Cell* scratch,
                 Lookahead& ahead) const {
  bool done = false;
  const auto try_fixed = [&]<Band kBand>() {
    if (*this != kBand) return;
    slide_blocks(FixedParts<kBand>(), kBand, values, rows, found, ahead);
    done = true;
  };
  with_constant<kLongestFixed>(window, [&]<size_t kWindow>() {
    try_fixed.template operator()<Band{kWindow, (kWindow - 1) / 2, 2 - kWindow % 2}>();
    // NaN widens the band of an odd window.
    if constexpr (kWindow % 2 == 1 && kWindow > 1) {
      try_fixed.template operator()<Band{kWindow, kWindow / 2 - 1, 3}>();
    }
  });
  if (!done) slide_any(*this, values, rows, found, scratch, ahead);
}

void Band::slide(const F32* values, size_t rows, F32* found, Cell* scratch,
                 Lookahead& ahead) const {
  slide_any(*this, values, rows, found, scratch, ahead);
}

}  // namespace lazarr::LAZARR_TARGET
