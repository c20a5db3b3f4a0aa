#include "kernels/order/band.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

// The parts of any window, in scratch. Infinities fence them in, so that no loop tests for an edge.
template <size_t kRanks>
class Parts {
 public:
  Parts(const Band& band, Cell* scratch)
      : band_{band.window, band.lowest, kRanks}, suffixes_(reinterpret_cast<F64**>(scratch)) {
    F64* unused = reinterpret_cast<F64*>(scratch + round_up(band.window, kPadding));
    const auto fence = [&](double value) { unused = std::fill_n(unused, kRanks, splat(value)); };
    for (size_t size = 0; size < band.window; ++size) {
      if (band.first(size) == 0) fence(-kInfinity);
      suffixes_[size] = unused - band.first(size);
      unused += band.end(size) - band.first(size);
      if (band.end(size) == size) fence(kInfinity);
    }
    fence(-kInfinity);
    prefix_ = unused;
  }

  // Does the first `rows` windows that end in a block.
  LAZARR_INLINE void slide(const F64* block, size_t rows, F64* found) const {
    for (size_t size = 1; size < band_.window; ++size) extend_suffix(size, *(block - size));
    for (size_t row = 0; row < rows; ++row) extend_prefix(row + 1, block[row], found + row * kRanks);
  }

 private:
  LAZARR_INLINE void extend_suffix(size_t size, F64 value) const {
    const F64* const shorter = suffixes_[size - 1];
    F64* const longer = suffixes_[size];
    F64 below = *(shorter + band_.first(size) - 1);
    for (size_t place = band_.first(size), end = band_.end(size); place < end; ++place) {
      const F64 above = shorter[place];
      longer[place] = maximum(below, minimum(above, value));
      below = above;
    }
  }

  LAZARR_INLINE void extend_prefix(size_t size, F64 value, F64* found) const {
    const F64* const suffix = suffixes_[band_.window - size];
    F64 least[kRanks];
#pragma GCC unroll 8
    for (size_t rank = 0; rank < kRanks; ++rank) {
      least[rank] = suffix[std::min(band_.lowest + rank, band_.window - size)];
    }
    prefix_[size - 1] = splat(kInfinity);
    F64 below = *(prefix_ + band_.first(size) - 1);
    for (size_t place = band_.first(size), end = band_.end(size); place < end; ++place) {
      const F64 above = prefix_[place];
      const F64 kept = prefix_[place] = maximum(below, minimum(above, value));
      below = above;
      const F64* const partners = suffix + band_.lowest - place - 1;
#pragma GCC unroll 8
      for (size_t rank = 0; rank < kRanks; ++rank) {
        least[rank] = minimum(least[rank], maximum(partners[rank], kept));
      }
    }
#pragma GCC unroll 8
    for (size_t rank = 0; rank < kRanks; ++rank) found[rank] = least[rank];
  }

  Band band_;
  // For each size, where place 0 of that suffix would be.
  F64** suffixes_;
  F64* prefix_;
};

// The parts of a window that is known when compiling. Its loops unroll, and they stay in registers.
template <Band kBand>
struct FixedParts {
  using Part = std::array<F64, kBand.window>;

  // Does all the windows that end in a block.
  LAZARR_INLINE void slide(const F64* block, size_t, F64* found) const {
    Part prefix{};
    with_suffix<0>(Part(), block, prefix, found);
  }

  // Suffixes grow on the way down, and the prefix on the way back.
  template <size_t kSize>
  LAZARR_INLINE static void with_suffix(const Part& suffix, const F64* block, Part& prefix, F64* found) {
    constexpr size_t kRow = kBand.window - 1 - kSize;
    if constexpr (kRow > 0) {
      with_suffix<kSize + 1>(inserted<kSize + 1>(suffix, *(block - kSize - 1)), block, prefix, found);
    }
    prefix = inserted<kRow + 1>(prefix, block[kRow]);
#pragma GCC unroll 4
    for (size_t index = 0; index < kBand.ranks; ++index) {
      found[kRow * kBand.ranks + index] = kth<kSize>(suffix, prefix, kBand.lowest + index);
    }
  }

  template <size_t kSize>
  LAZARR_INLINE static Part inserted(const Part& shorter, F64 value) {
    constexpr size_t kFirst = kBand.first(kSize);
    constexpr size_t kEnd = kBand.end(kSize);
    Part longer{};
#pragma GCC unroll 16
    for (size_t place = kFirst; place < kEnd; ++place) {
      const F64 capped = place + 1 < kSize ? minimum(shorter[place], value) : value;
      longer[place] = place > 0 ? maximum(shorter[place - 1], capped) : capped;
    }
    return longer;
  }

  template <size_t kSize>
  LAZARR_INLINE static F64 kth(const Part& suffix, const Part& prefix, size_t k) {
    F64 least{};
    // The k + 1 least values are the first few of the suffix, and the first `rest` of the prefix.
#pragma GCC unroll 17
    for (size_t rest = 0; rest <= kBand.window - kSize; ++rest) {
      if (rest > k + 1 || rest + kSize < k + 1) continue;
      const F64 greatest = rest == 0       ? suffix[k]
                           : rest == k + 1 ? prefix[k]
                                           : maximum(suffix[k - rest], prefix[rest - 1]);
      least = rest == 0 || rest + kSize == k + 1 ? greatest : minimum(least, greatest);
    }
    return least;
  }
};

template <class AnyParts>
[[gnu::noinline]] void slide_blocks(const AnyParts parts, const Band band, const F64* values, size_t rows, F64* found) {
  for (size_t start = 0; start < rows; start += band.window) {
    parts.slide(values + start + band.window - 1, std::min(band.window, rows - start), found + start * band.ranks);
  }
}

// Medians of windows up to this long get code of their own.
constexpr size_t kLongestFixed = 12;

}  // namespace

size_t Band::scratch_cells() const {
  size_t vectors = ranks + window;
  for (size_t size = 0; size < window; ++size) vectors += 2 * ranks + end(size) - first(size);
  return round_up(window, kPadding) + vectors * kPadding;
}

void Band::slide(const F64* values, size_t rows, F64* found, Cell* scratch) const {
  bool done = false;
  const auto try_fixed = [&]<Band kBand>() {
    if (*this != kBand) return;
    slide_blocks(FixedParts<kBand>(), kBand, values, rows, found);
    done = true;
  };
  with_constant<kLongestFixed>(window, [&]<size_t kWindow>() {
    try_fixed.template operator()<Band{kWindow, (kWindow - 1) / 2, 2 - kWindow % 2}>();
    // NaN widens the band of an odd window.
    if constexpr (kWindow % 2 == 1 && kWindow > 1) {
      try_fixed.template operator()<Band{kWindow, kWindow / 2 - 1, 3}>();
    }
  });
  if (done) return;
  with_constant<kMostRanks>(ranks, [&]<size_t kRanks>() {
    slide_blocks(Parts<kRanks>(*this, scratch), *this, values, rows, found);
  });
}

}  // namespace lazarr::LAZARR_TARGET
