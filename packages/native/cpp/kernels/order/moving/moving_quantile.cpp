#include "kernels/order/moving/moving_quantile.hpp"

#include <numeric>

#include "kernels/order/moving/rank_set.hpp"
#include "kernels/order/sorting/argsort.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

// A long window interpolates this many results at a time.
constexpr size_t kBatch = 128;

// The number of values in a window wanders slowly, so few positions are needed at a time.
class PositionCache {
 public:
  struct Position {
    size_t rank;
    double weight;
  };

  explicit PositionCache(const Quantile& quantile) : quantile_(quantile) {}

  // `count` is at least 1.
  LAZARR_INLINE const Position& of(size_t count) {
    const size_t slot = count % kSlots;
    if (counts_[slot] != count) [[unlikely]] {
      const double position = quantile_.position(count);
      counts_[slot] = count;
      positions_[slot] = {static_cast<size_t>(position), position - std::floor(position)};
    }
    return positions_[slot];
  }

 private:
  static constexpr size_t kSlots = 64;

  const Quantile& quantile_;
  std::array<size_t, kSlots> counts_{};
  std::array<Position, kSlots> positions_;
};

Quantile quantile_of(const Instruction& instruction) {
  check_argument(instruction.table.size() == 1, "a window takes one quantile");
  return {instruction.table[0], instruction.text};
}

}  // namespace

MovingQuantile::MovingQuantile(const Instruction& instruction)
    : MovingQuantile(instruction, quantile_of(instruction)) {}

MovingQuantile::MovingQuantile(const Instruction& instruction, const Quantile& quantile)
    : OrderWindow(instruction),
      quantile_(quantile),
      short_(has_spans() ? std::nullopt : ShortQuantile::of(window(), quantile, least_count_)),
      as_float32_(instruction.setting("float32", 0) != 0 && window() > Band::kLongestFixed) {
  is_long_ = !short_;
}

size_t MovingQuantile::long_scratch(size_t line_rows) const {
  return Order::cells_for(line_rows) + Scratch::cells_for<uint32_t>(line_rows) +
         RankSet::cells_for(2 * line_rows);
}

void MovingQuantile::slide_long(const Line<double>& line, Spans spans, Cell* output,
                                Cell* scratch) const {
  spans ? slide_sorted<true>(line, spans, output, scratch)
        : slide_sorted<false>(line, spans, output, scratch);
}

template <bool kHasSpans>
void MovingQuantile::slide_sorted(const Line<double>& line, Spans spans, Cell* output,
                                  Cell* cells) const {
  Scratch scratch(cells);
  const Order order(line, scratch.take(Order::cells_for(line.rows)));
  const size_t present = order.size();
  // Each NaN gets a rank of its own beyond the values', so that it takes no branch.
  uint32_t* const ranks = scratch.take<uint32_t>(line.rows);
  if (present < line.rows) std::iota(ranks, ranks + line.rows, static_cast<uint32_t>(present));
  for (size_t rank = 0; rank < present; ++rank)
    ranks[order.row(rank)] = static_cast<uint32_t>(rank);

  RankSet set(present + line.rows, scratch.rest());
  RankSet::Cursor members(set);
  size_t count = 0;
  const auto enter = [&](size_t rank) {
    members.insert(rank);
    count += rank < present;
  };
  const auto leave = [&](size_t rank) {
    members.erase(rank);
    count -= rank < present;
  };
  const size_t history = reach();
  for (size_t row = 0; !kHasSpans && row < history; ++row) enter(ranks[row]);
  Span held = kHasSpans ? Span{spans[0].start, spans[0].start} : Span{};

  const auto least_count = static_cast<size_t>(std::min(least_count_, 0x1p53));
  PositionCache positions(quantile_);
  const Cell* const values = line.values;
  for (size_t start = 0, rows = line.rows - history; start < rows; start += kBatch) {
    const size_t batch = std::min(kBatch, rows - start);
    double lows[kBatch];
    double highs[kBatch];
    double weights[kBatch];
    for (size_t at = 0; at < batch; ++at) {
      if constexpr (kHasSpans) {
        const Span span = spans[start + at];
        while (held.end < span.end) enter(ranks[held.end++]);
        while (held.start < span.start) leave(ranks[held.start++]);
      } else {
        enter(ranks[start + at + history]);
      }
      if (count >= least_count) {
        const auto& [rank, weight] = positions.of(count);
        const auto [low, high] = members.find(rank, weight > 0);
        lows[at] = values[order.row(low)];
        highs[at] = values[order.row(high)];
        weights[at] = weight;
      } else {
        lows[at] = highs[at] = weights[at] = kNaN;
      }
      if (!kHasSpans) leave(ranks[start + at]);
    }
    for (size_t at = batch; at % kWidth != 0; ++at) lows[at] = highs[at] = weights[at] = 0;
    for (size_t at = 0; at < batch; at += kWidth) {
      store(output + start + at,
            interpolate(load(lows + at), load(highs + at), load(weights + at)));
    }
  }
}

}  // namespace lazarr::LAZARR_TARGET
