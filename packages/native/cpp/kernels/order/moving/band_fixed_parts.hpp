#pragma once

#include "kernels/order/moving/band.hpp"

namespace lazarr::LAZARR_TARGET {

// The parts of a window that is known when compiling. Its loops unroll, and they stay in registers.
template <Band kBand>
struct FixedParts {
  using Part = std::array<F64, kBand.window>;

  size_t block_rows() const { return kBand.window; }

  // Does all the windows that end in a block.
  LAZARR_INLINE void slide(const F64* block, size_t rows, F64* found, Lookahead& ahead) const {
    for (size_t row = 0; row < rows; ++row) ahead.advance<kWidth>();
    Part prefix{};
    with_suffix<0>(Part(), block, prefix, found);
  }

  // Recurses over the suffix's size. Suffixes grow on the way down, and the prefix grows on the way
  // back.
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

}  // namespace lazarr::LAZARR_TARGET
