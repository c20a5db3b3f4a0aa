#pragma once

#include <algorithm>

#include "kernels/drivers/window.hpp"
#include "kernels/states/planes.hpp"
#include "kernels/states/variance.hpp"

namespace lazarr::LAZARR_TARGET {

// The moving variance, or with kRoot the standard deviation. It is MergedWindow's method with a
// cheaper merge: blocks are a little shorter than the window, so all the windows that end in one
// share the rows just before it. The latest value there is the pivot of suffixes and prefixes
// alike.
template <bool kRoot>
class VarianceWindow final : public Window {
 public:
  explicit VarianceWindow(const Instruction& instruction)
      : Window(instruction),
        settings_(instruction),
        shared_rows_(std::min({reach(), window() / 5 + 1, kMostShared})) {}

 private:
  // The most rows that a block's windows share. With a third of the values missing, one lane in 700
  // then finds no pivot among them.
  static constexpr size_t kMostShared = 6;

  struct Block {
    // The rows before it: the end of the history, then the start of the current rows.
    Tile older;
    size_t older_rows;
    Tile newer;
    Tile values;
    Tile output;
    size_t rows;
  };

  // Square roots that have yet to be taken. The divider is the CPU's bottleneck here, but idles
  // while suffixes are summed, so the roots of the previous block are taken then.
  struct PendingRoots {
    Tile variances{};
    size_t left = 0;

    LAZARR_INLINE void take_one() {
      if (!kRoot || left == 0) return;
      Cell* const cells = variances.row(--left);
      store(cells, sqrt(load(cells)));
    }
  };

  size_t block_rows() const override { return window() - shared_rows_; }

  size_t slide_scratch(size_t rows, size_t) const override {
    return (std::min(rows, block_rows()) + 1) * kPlanes<Deviations> * kPadding;
  }

  void slide(const Slide& slide) const override {
    const size_t blocks = ceil_div(slide.rows, block_rows());
    const size_t length = ceil_div(slide.rows, blocks);
    auto* const suffixes = reinterpret_cast<Deviations*>(slide.scratch);
    Lookahead ahead = *slide.ahead;
    PendingRoots roots;
    for (size_t lane = 0; lane < slide.lanes; lane += kWidth) {
      for (size_t start = 0; start < slide.rows; start += length) {
        const size_t newer_rows = std::min(start, reach());
        const Block block{slide.history[0].from(newer_rows, lane),
                          reach() - newer_rows,
                          slide.current[0].from(start - newer_rows, lane),
                          slide.current[0].from(start, lane),
                          slide.output.from(start, lane),
                          std::min(length, slide.rows - start)};
        slide_block(block, suffixes, roots, ahead);
        if (kRoot) roots = {block.output, block.rows};
      }
    }
    while (roots.left > 0) roots.take_one();
    *slide.ahead = ahead;
  }

  // Row `row` of the rows before the block. The window that ends at the block's row r starts at row
  // r of those.
  LAZARR_INLINE static F64 before(const Block& block, size_t row) {
    return load(row < block.older_rows ? block.older.row(row)
                                       : block.newer.row(row - block.older_rows));
  }

  LAZARR_INLINE F64 latest_before(const Block& block) const {
    F64 latest = splat(kNaN);
    for (size_t row = reach(); row-- > 0;) {
      latest = select(is_nan(latest), before(block, row), latest);
      if (row + shared_rows_ <= reach() && !any(is_nan(latest))) break;
    }
    return latest;
  }

  LAZARR_INLINE void slide_block(const Block& block, Deviations* suffixes, PendingRoots& roots,
                                 Lookahead& ahead) const {
    const Settings settings = settings_;
    const F64 pivot = latest_before(block);

    // The suffixes that no window of the block starts with all go to one spare place.
    const size_t spare = block.rows;
    // Assigning {} would compile to a string instruction, which is slow to start.
    Deviations suffix;
    suffixes[std::min(reach(), spare)] = suffix;
    const auto extend = [&](const Tile tile, size_t first, size_t rows) {
      for (size_t row = rows; row-- > 0;) {
        suffix.push(load(tile.row(row)), pivot);
        const size_t place = std::min(first + row, spare);
        suffixes[place] = suffix;
        // Values that are still in their array are no nearer than the L2 cache.
        __builtin_prefetch(block.values.row(place));
        roots.take_one();
      }
    };
    extend(block.newer, block.older_rows, reach() - block.older_rows);
    extend(block.older, 0, block.older_rows);
    while (roots.left > 0) roots.take_one();

    Deviations prefix;
    const auto next_variance = [&](size_t row) LAZARR_LAMBDA_INLINE {
      prefix.push(load(block.values.row(row)), pivot);
      ahead.advance<kWidth>();
      return (suffixes[row] + prefix).small_variance(settings);
    };
    // Each division comes a row late, so that it does not clog the CPU while it waits.
    Fraction variance = next_variance(0);
    for (size_t row = 1; row < block.rows; ++row) {
      store(block.output.row(row - 1), variance.value());
      variance = next_variance(row);
    }
    store(block.output.row(block.rows - 1), variance.value());
    const F64 bound = (suffix.squares + prefix.squares) * static_cast<double>(2 * window());
    if (const Mask is_vast = is_present(pivot) & ~(bound < kInfinity); any(is_vast)) [[unlikely]] {
      redo_vast(block, suffixes, pivot, is_vast);
    }
    if (any((suffixes[block.rows - 1].count == 0) & (prefix.count > 0))) [[unlikely]] {
      mend(block.values, block.output, block.rows, suffixes);
    }
  }

  // Computes the results again for the lanes with an infinity, or with squares that may have
  // overflowed.
  [[gnu::noinline]] void redo_vast(const Block block, const Deviations* suffixes, F64 pivot,
                                   Mask is_vast) const {
    const Settings settings = settings_;
    Deviations prefix;
    for (size_t row = 0; row < block.rows; ++row) {
      prefix.push(load(block.values.row(row)), pivot);
      Cell* const cells = block.output.row(row);
      store(cells, select(is_vast, (suffixes[row] + prefix).variance(settings), load(cells)));
    }
  }

  // Computes again the windows that no longer hold the pivot, whose results must not depend on it.
  // Such a window holds only the values of its prefix.
  [[gnu::noinline]] void mend(const Tile values, const Tile output, size_t rows,
                              const Deviations* suffixes) const {
    const Settings settings = settings_;
    Variance prefix;
    for (size_t row = 0; row < rows; ++row) {
      prefix.push(Sample{.x = load(values.row(row))});
      const Mask is_alone = suffixes[row].count == 0;
      if (!any(is_alone)) continue;
      store(output.row(row), select(is_alone, prefix.result(settings), load(output.row(row))));
    }
  }

  Settings settings_;
  size_t shared_rows_;
};

}  // namespace lazarr::LAZARR_TARGET
