#include "kernels/order/moving/moving_quantile.hpp"
#include "kernels/order/sorting/argsort.hpp"
#include "kernels/registry.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

// How often each rank occurs, and each aligned run of 2, 4, 8... ranks.
class RankCounts {
 public:
  static size_t cells_for(size_t ranks) {
    return Scratch::cells_for<uint32_t>(2 * std::bit_ceil(ranks));
  }

  RankCounts(size_t ranks, Cell* scratch)
      : leaves_(std::bit_ceil(ranks)), nodes_(reinterpret_cast<uint32_t*>(scratch)) {
    std::fill_n(nodes_, 2 * leaves_, 0);
  }

  uint32_t total() const { return nodes_[1]; }
  uint32_t of(size_t rank) const { return nodes_[leaves_ + rank]; }

  // Returns how many lesser ranks there are.
  uint32_t insert(size_t rank) {
    uint32_t less = 0;
    for (size_t node = leaves_ + rank; node > 0; node /= 2) {
      less += nodes_[node - 1] * static_cast<uint32_t>(node % 2);
      ++nodes_[node];
    }
    return less;
  }

  void erase(size_t rank) {
    for (size_t node = leaves_ + rank; node > 0; node /= 2) --nodes_[node];
  }

 private:
  size_t leaves_;
  uint32_t* nodes_;
};

// The newest value's rank in its window, with ties averaged, scaled to run from -1 to 1.
template <class T>
class MovingRank final : public OrderWindow<T> {
 public:
  explicit MovingRank(const Instruction& instruction) : OrderWindow<T>(instruction) {
    this->is_long_ = this->has_spans() || this->window() > kLongestShort;
  }

 private:
  using V = Vector<T>;

  static constexpr size_t kLongestShort = 256;

  // `doubled` is twice the rank from 0. Rounds as Bottleneck does.
  template <class Number>
  static Number scaled(Number doubled, Number count) {
    return 2 * (0.5 * doubled / (count - 1) - 0.5);
  }

  size_t short_scratch(size_t) const override { return 0; }

  void slide_short(const Slide& slide) const override {
    const size_t reach = this->reach();
    const double least_count = this->least_count_;
    Lookahead ahead = *slide.ahead;
    for (size_t lane = 0; lane < slide.lanes; lane += kWidth) {
      const auto series = [&](const auto& tiles) {
        return std::array{tiles[0].from(0, lane), tiles[kInputs<T> - 1].from(0, lane)};
      };
      const auto history = series(slide.history);
      const auto current = series(slide.current);
      const Tile output = slide.output.from(0, lane);
      I64 counts{};
      for (size_t row = 0; row < reach; ++row) {
        counts = tally(is_present(load(history[1].row(row))), counts);
      }
      for (size_t row = 0, rows = slide.rows; row < rows; ++row) {
        ahead.advance<kWidth>();
        const V newest = load<V>(current[0].row(row));
        const I64 doubled = score(history, std::min(row, reach), reach, newest) +
                            score(current, std::max(row, reach) - reach, row, newest);
        const Mask present = is_present(load(current[1].row(row)));
        counts = tally(present, counts);
        const F64 count = small_to_float(counts);
        const F64 rank = select(count > 1, scaled(small_to_float(doubled), count), F64{});
        store(output.row(row), select(present & (count >= least_count), rank, splat(kNaN)));
        counts += is_present(load(row < reach ? history[1].row(row) : current[1].row(row - reach)));
      }
    }
    *slide.ahead = ahead;
  }

  // Two for each of the rows that is less than `newest`, and one for each that equals it.
  LAZARR_INLINE static I64 score(const std::array<Tile, 2> series, size_t first, size_t end,
                                 V newest) {
    I64 less{};
    I64 not_greater{};
#pragma GCC unroll 4
    for (size_t row = first; row < end; ++row) {
      const V older = load<V>(series[0].row(row));
      if constexpr (std::is_same_v<T, double>) {
        less = tally(older < newest, less);
        not_greater = tally(older <= newest, not_greater);
      } else {
        const Mask present = is_present(load(series[1].row(row)));
        less = tally(present & (older < newest), less);
        not_greater = tally(present & (older <= newest), not_greater);
      }
    }
    return less + not_greater;
  }

  size_t long_scratch(size_t line_rows) const override {
    return Order::cells_for(line_rows) + Scratch::cells_for<uint32_t>(line_rows) +
           RankCounts::cells_for(line_rows);
  }

  void slide_long(const Line<T>& line, Spans spans, Cell* output, Cell* cells) const override {
    Scratch scratch(cells);
    const Order order(line, scratch.take(Order::cells_for(line.rows)));
    // Equal values share a rank.
    constexpr uint32_t kAbsent = UINT32_MAX;
    uint32_t* const ranks = scratch.take<uint32_t>(line.rows);
    std::fill_n(ranks, line.rows, kAbsent);
    uint32_t distinct = 0;
    for (size_t at = 0; at < order.size(); ++at) {
      distinct += !order.equals_previous(at);
      ranks[order.row(at)] = distinct - 1;
    }

    RankCounts counts(distinct, scratch.rest());
    const size_t reach = this->reach();
    for (size_t row = 0, oldest = 0; row < line.rows; ++row) {
      // The newest row is always in the window, so of a span only the start matters.
      const size_t start = row < reach ? 0 : spans ? spans[row - reach].start : row - reach;
      for (; oldest < std::min(start, row); ++oldest) {
        if (ranks[oldest] != kAbsent) counts.erase(ranks[oldest]);
      }
      double result = kNaN;
      if (const uint32_t rank = ranks[row]; rank != kAbsent) {
        const uint32_t equal = counts.of(rank);
        const double doubled = 2 * counts.insert(rank) + equal;
        const double count = counts.total();
        if (count >= this->least_count_) result = count > 1 ? scaled(doubled, count) : 0;
      }
      if (row >= reach) output[row - reach] = result;
    }
  }
};

constexpr Entry kSteps[] = {
    {"window.quantile", make<MovingQuantile>},      {"window.rank", make<MovingRank<double>>},
    {"window.rank.int", make<MovingRank<int64_t>>}, {"span.quantile", make<MovingQuantile>},
    {"span.rank", make<MovingRank<double>>},        {"span.rank.int", make<MovingRank<int64_t>>},
};

}  // namespace

std::span<const Entry> order_window_steps() { return kSteps; }

}  // namespace lazarr::LAZARR_TARGET
