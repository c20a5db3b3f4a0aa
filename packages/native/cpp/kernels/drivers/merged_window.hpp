#pragma once

#include <algorithm>

#include "kernels/drivers/abreast.hpp"
#include "kernels/drivers/window.hpp"
#include "kernels/states/planes.hpp"

namespace lazarr::LAZARR_TARGET {

// What a window makes of its state's result.
enum class Gives {
  kResult,
  // The nearest float32.
  kFloat32,
  // How many rows back the result lies, for a state whose result is a position.
  kAge,
};

// A window of any mergeable state, by van Herk's method. The rows are cut into blocks of one
// window's length; each window is then a suffix of one block merged with a prefix of the next.
// That is two pushes and a merge per value at any length, and nothing is ever subtracted, so a
// spike or an infinity leaves no trace.
template <class State, Gives kGives = Gives::kResult>
class MergedWindow final : public Window {
 public:
  explicit MergedWindow(const Instruction& instruction)
      : Window(instruction, kTakesNarrow<State>), settings_(instruction) {}

  void run(Call& call) const override {
    // Any other result would lose digits, which only a reader that rounds can do without.
    call.output.narrow = call.inputs[0].narrow &&
                         (kGives == Gives::kFloat32 ? call.may_be_narrow : call.may_be_rounded);
    Window::run(call);
  }

 private:
  using Series = std::array<Tile, kMaxSeries>;

  size_t slide_scratch(size_t rows, size_t) const override {
    return std::min(rows, window()) * kPaired<State> * kPlanes<State> * kPadding;
  }

  void slide(const Slide& slide) const override {
    if (!slide.current[0].narrow) return slide_tiles<Cell, Cell>(slide);
    slide.output.narrow ? slide_tiles<MayBeNarrow<State>, MayBeNarrow<State>>(slide)
                        : slide_tiles<MayBeNarrow<State>, Cell>(slide);
  }

  template <class Element, class Output>
  [[gnu::noinline]] void slide_tiles(const Slide& slide) const {
    Lookahead ahead = *slide.ahead;
    for_each_abreast<kPaired<State>>(
        slide.lanes, [&]<size_t kCount>(size_t lane) LAZARR_LAMBDA_INLINE {
          const auto part = [=](const Series& series, size_t row) LAZARR_LAMBDA_INLINE {
            return Series{series[0].from(row, lane), series[1].from(row, lane)};
          };
          for (size_t start = 0; start < slide.rows; start += window()) {
            const size_t rows = std::min(window(), slide.rows - start);
            const Series before =
                start == 0 ? part(slide.history, 0) : part(slide.current, start - reach());
            fetch(slide.current[0].from(start, lane + kCount * kWidth - 1), rows);
            before[0].narrow
                ? keep_suffixes<kCount, MayBeNarrow<State>>(before, rows, slide.scratch)
                : keep_suffixes<kCount, Cell>(before, rows, slide.scratch);
            merge_prefixes<kCount, Element, Output>(part(slide.current, start), rows, slide.scratch,
                                                    slide.output.from(start, lane), ahead);
          }
        });
    *slide.ahead = ahead;
  }

  // Prefetches a block whose rows lie far apart. Such rows are still in their array, and so no
  // nearer than the L2 cache.
  LAZARR_INLINE static void fetch(const Tile block, size_t rows) {
    constexpr size_t kFarApart = 128;
    if (block.pitch < kFarApart) return;
    for (size_t row = 0; row < rows; ++row) __builtin_prefetch(block.from(row, 0).data);
  }

  // Positions count back from the block's first row.
  template <class Element>
  LAZARR_INLINE static Sample sample_in(const Series& series, size_t row, size_t index,
                                        F64 position) {
    const size_t lane = index * kWidth;
    return {Across::read(series[0].row_of<Element>(row) + lane),
            Across::read(series[1].row_of<Element>(row) + lane), position};
  }

  // Where the suffix is kept that the window of a block's row starts with.
  template <size_t kCount>
  LAZARR_INLINE static Cell* suffix_for(Cell* suffixes, size_t row, size_t index) {
    return suffixes + (row * kCount + index) * kPlanes<State> * kWidth;
  }

  template <size_t kCount, class Element>
  LAZARR_INLINE void keep_suffixes(const Series before, size_t rows, Cell* suffixes) const {
    const Settings settings = settings_;
    State states[kCount];
    const auto keep = [&](size_t row) LAZARR_LAMBDA_INLINE {
      if (row >= rows) return;
      for_each_vector<kCount>([&](size_t index) LAZARR_LAMBDA_INLINE {
        write_state<Across>(suffix_for<kCount>(suffixes, row, index), kWidth, states[index]);
      });
    };
    F64 position{};
    keep(reach());
    for (size_t row = reach(); row-- > 0;) {
      position += 1;
      for_each_vector<kCount>([&](size_t index) LAZARR_LAMBDA_INLINE {
        push_earlier(states[index], sample_in<Element>(before, row, index, position), settings);
      });
      keep(row);
    }
  }

  template <size_t kCount, class Element, class Output>
  LAZARR_INLINE void merge_prefixes(const Series block, size_t rows, Cell* suffixes,
                                    const Tile output, Lookahead& ahead) const {
    const Settings settings = settings_;
    State prefixes[kCount];
    F64 position{};
    for (size_t row = 0; row < rows; ++row, position -= 1) {
      for_each_vector<kCount>([&](size_t index) LAZARR_LAMBDA_INLINE {
        push(prefixes[index], sample_in<Element>(block, row, index, position), settings);
        State whole = read_state<State, Across>(suffix_for<kCount>(suffixes, row, index), kWidth);
        LAZARR_TARGET::merge(whole, prefixes[index], settings);
        F64 result = whole.result(settings);
        if (kGives == Gives::kAge) result -= position;
        if (kGives == Gives::kFloat32 && std::is_same_v<Output, Cell>) result = to_float32(result);
        store(output.row_of<Output>(row) + index * kWidth, convert<Output>(result));
      });
      ahead.advance<kCount * kWidth>();
    }
  }

  Settings settings_;
};

}  // namespace lazarr::LAZARR_TARGET
