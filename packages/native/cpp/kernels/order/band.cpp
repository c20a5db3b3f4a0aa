#include "kernels/order/band.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

constexpr float kFence = std::numeric_limits<float>::infinity();

using LAZARR_TARGET::maximum;
using LAZARR_TARGET::minimum;

#if defined(LAZARR_X86)
LAZARR_INLINE F32 minimum(F32 a, F32 b) { return LAZARR_X86(min_ps)(a, b); }
LAZARR_INLINE F32 maximum(F32 a, F32 b) { return LAZARR_X86(max_ps)(a, b); }
#else
LAZARR_INLINE F32 minimum(F32 a, F32 b) { return a < b ? a : b; }
LAZARR_INLINE F32 maximum(F32 a, F32 b) { return a > b ? a : b; }
#endif

// The parts of any window, in scratch. Infinities fence them in, so that no loop tests for an edge.
template <class V, size_t kRanks>
class Parts {
 public:
  Parts(const Band& band, Cell* scratch)
      : band_{band.window, band.lowest, kRanks}, suffixes_(reinterpret_cast<V**>(scratch)) {
    V* unused = reinterpret_cast<V*>(scratch + round_up(band.window, kPadding));
    const auto fence = [&](float value) { unused = std::fill_n(unused, kRanks, value - V{}); };
    for (size_t size = 0; size < band.window; ++size) {
      if (band.first(size) == 0) fence(-kFence);
      suffixes_[size] = unused - band.first(size);
      unused += band.end(size) - band.first(size);
      if (band.end(size) == size) fence(kFence);
    }
    fence(-kFence);
    prefix_ = unused;
  }

  // Does the first `rows` windows that end in a block.
  LAZARR_INLINE void slide(const V* block, size_t rows, V* found, Lookahead& ahead) const {
    for (size_t size = 1; size < band_.window; ++size) extend_suffix(size, *(block - size));
    for (size_t row = 0; row < rows; ++row) {
      ahead.advance();
      extend_prefix(row + 1, block[row], found + row * kRanks);
    }
  }

 private:
  LAZARR_INLINE void extend_suffix(size_t size, V value) const {
    const V* const shorter = suffixes_[size - 1];
    V* const longer = suffixes_[size];
    V below = *(shorter + band_.first(size) - 1);
    for (size_t place = band_.first(size), end = band_.end(size); place < end; ++place) {
      const V above = shorter[place];
      longer[place] = maximum(below, minimum(above, value));
      below = above;
    }
  }

  LAZARR_INLINE void extend_prefix(size_t size, V value, V* found) const {
    const V* const suffix = suffixes_[band_.window - size];
    V least[kRanks];
#pragma GCC unroll 8
    for (size_t rank = 0; rank < kRanks; ++rank) {
      least[rank] = suffix[std::min(band_.lowest + rank, band_.window - size)];
    }
    prefix_[size - 1] = kFence - V{};
    V below = *(prefix_ + band_.first(size) - 1);
    for (size_t place = band_.first(size), end = band_.end(size); place < end; ++place) {
      const V above = prefix_[place];
      const V kept = prefix_[place] = maximum(below, minimum(above, value));
      below = above;
      const V* const partners = suffix + band_.lowest - place - 1;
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
  V** suffixes_;
  V* prefix_;
};

// The parts of a window that is known when compiling. Its loops unroll, and they stay in registers.
template <Band kBand>
struct FixedParts {
  using Part = std::array<F64, kBand.window>;

  // Does all the windows that end in a block.
  LAZARR_INLINE void slide(const F64* block, size_t rows, F64* found, Lookahead& ahead) const {
    for (size_t row = 0; row < rows; ++row) ahead.advance();
    Part prefix{};
    with_suffix<0>(Part(), block, prefix, found);
  }

  // Suffixes grow on the way down, and the prefix on the way back.
  template <size_t kSize>
  LAZARR_INLINE static void with_suffix(const Part& suffix, const F64* block, Part& prefix,
                                        F64* found) {
    constexpr size_t kRow = kBand.window - 1 - kSize;
    if constexpr (kRow > 0) {
      with_suffix<kSize + 1>(inserted<kSize + 1>(suffix, *(block - kSize - 1)), block, prefix,
                             found);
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

template <class AnyParts, class V>
[[gnu::noinline]] void slide_blocks(const AnyParts parts, const Band band, const V* values,
                                    size_t rows, V* found, Lookahead& shared) {
  Lookahead ahead = shared;
  for (size_t start = 0; start < rows; start += band.window) {
    parts.slide(values + start + band.window - 1, std::min(band.window, rows - start),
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
  size_t vectors = ranks + window;
  for (size_t size = 0; size < window; ++size) vectors += 2 * ranks + end(size) - first(size);
  return round_up(window, kPadding) + vectors * kPadding;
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
