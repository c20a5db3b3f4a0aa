// Each kind of matrix goes through a table a stretch of rows at a time, and takes every vector of
// pairs through that stretch in turn. The states are those that programs use for two series.

#include "kernels/matrices/matrices.hpp"

#include "kernels/matrices/pairs.hpp"
#include "kernels/states/decaying.hpp"

namespace lazarr::LAZARR_TARGET {
namespace matrices {
namespace {

// The most rows in a stretch, unless a window is longer. It bounds what cancels in `moments_of`.
constexpr size_t kStretchRows = 128;
// With fewer rows, loading and storing the states would take much of the time.
constexpr size_t kLeastRows = 8;
// So many results stay in the L2 cache until they are written.
constexpr size_t kCachedResults = 32 << 10;

size_t rows_that_stay_cached(const Pairs& pairs) {
  return std::clamp(kCachedResults / (pairs.vectors.size() * kWidth), kLeastRows, kStretchRows);
}

// The moments of a stretch, without a division for each row. The sums are of distances from each
// lane's first valid pair. That pair is one of the values, so a sum of squares is at most
// `rows` + 1 times the centred sum, however far from zero the values are. A covariance does not
// read `xx` and `yy`, which mean nothing unless kWithSquares is set.
template <bool kWithSquares>
Comoments moments_of(const PairSeries series, size_t rows) {
  F64 origin_x{}, origin_y{};
  Mask lacks_origin = ~Mask{};
  for (size_t row = 0; row < rows && any(lacks_origin); ++row) {
    const Sample sample = series[row];
    const Mask is_first = lacks_origin & is_present(sample.x) & is_present(sample.y);
    origin_x = select(is_first, sample.x, origin_x);
    origin_y = select(is_first, sample.y, origin_y);
    lacks_origin &= ~is_first;
  }

  F64 count{}, x{}, y{}, xx{}, xy{}, yy{};
  for (size_t row = 0; row < rows; ++row) {
    const Sample sample = series[row];
    const Mask counts = is_present(sample.x) & is_present(sample.y);
    const F64 dx = select(counts, sample.x - origin_x, F64{});
    const F64 dy = select(counts, sample.y - origin_y, F64{});
    count = count_where(counts, count);
    x += dx;
    y += dy;
    xy += dx * dy;
    if constexpr (kWithSquares) {
      xx += dx * dx;
      yy += dy * dy;
    }
  }
  const F64 mean_x = x / greater(count, splat(1));
  const F64 mean_y = y / greater(count, splat(1));
  return {count,           {origin_x, mean_x}, {origin_y, mean_y},
          xx - x * mean_x, xy - x * mean_y,    yy - y * mean_y};
}

template <class State>
void whole(const MatrixCall& call, const Pairs& pairs, const Settings settings) {
  Panels panels(call, std::min(call.rows, kStretchRows));
  Results results(call, pairs, 1);
  std::vector<State> states;
  for (size_t table = 0; table < call.tables; ++table) {
    states.assign(pairs.vectors.size(), State{});
    for (size_t start = 0; start < call.rows; start += kStretchRows) {
      const size_t rows = std::min(kStretchRows, call.rows - start);
      panels.read(table, start, rows);
      for (size_t index = 0; index < states.size(); ++index) {
        const PairSeries series = panels.of(pairs.vectors[index]);
        states[index].merge(moments_of<std::is_same_v<State, Correlation>>(series, rows));
      }
    }
    for (size_t index = 0; index < states.size(); ++index) {
      results.setter(index)(0, states[index].result(settings));
    }
    results.write(table, 0, 1);
  }
}

// The rows are cut into blocks of one window's length, as in MergedWindow. A window is a suffix of
// one block merged with a prefix of the next, so nothing is subtracted as values leave it.
template <class State>
[[gnu::flatten]] void moving(const MatrixCall& call, const Pairs& pairs, const Settings settings) {
  const size_t window = std::min(call.window, call.rows);
  const size_t stretch = std::min(call.rows, round_up(rows_that_stay_cached(pairs), window));
  Panels panels(call, std::min(call.rows, window + stretch));
  Results results(call, pairs, stretch);
  // Entry i holds the rows of the block before that are in the window of this block's row i.
  std::vector<State> suffixes(std::min(window, call.rows - window));
  for (size_t table = 0; table < call.tables; ++table) {
    for (size_t start = 0; start < call.rows; start += stretch) {
      const size_t history = start == 0 ? 0 : window;
      const size_t end = history + std::min(stretch, call.rows - start);
      panels.read(table, start - history, end);
      for (size_t index = 0; index < pairs.vectors.size(); ++index) {
        const PairSeries series = panels.of(pairs.vectors[index]);
        const auto set = results.setter(index);
        for (size_t block = history; block < end; block += window) {
          const size_t rows = std::min(window, end - block);
          State suffix;
          for (size_t row = block == 0 ? 0 : window; row-- > 0;) {
            if (row < rows) suffixes[row] = suffix;
            if (row > 0) push(suffix, series[block - window + row], settings);
          }
          State prefix;
          for (size_t row = 0; row < rows; ++row) {
            push(prefix, series[block + row], settings);
            State both = prefix;
            if (block > 0) merge(both, suffixes[row], settings);
            set(block + row - history, both.result(settings));
          }
        }
      }
      results.write(table, start, end - history);
    }
  }
}

template <class State>
[[gnu::flatten]] void decaying(const MatrixCall& call, const Pairs& pairs,
                               const Settings settings) {
  const size_t stretch = std::min(call.rows, rows_that_stay_cached(pairs));
  Panels panels(call, stretch);
  Results results(call, pairs, stretch);
  std::vector<State> states(pairs.vectors.size());
  for (size_t table = 0; table < call.tables; ++table) {
    for (size_t start = 0; start < call.rows; start += stretch) {
      const size_t rows = std::min(stretch, call.rows - start);
      panels.read(table, start, rows);
      for (size_t index = 0; index < states.size(); ++index) {
        const PairSeries series = panels.of(pairs.vectors[index]);
        const auto set = results.setter(index);
        State state = start == 0 ? State{} : states[index];
        for (size_t row = 0; row < rows; ++row) {
          push(state, series[row], settings);
          set(row, state.result(settings));
        }
        states[index] = state;
      }
      results.write(table, start, rows);
    }
  }
}

}  // namespace
}  // namespace matrices

void compute_matrices(const MatrixCall& call) {
  using namespace matrices;
  const Pairs pairs(call.columns);
  const Settings settings(Instruction{.settings = {{"minCount", call.min_count},
                                                   {"ddof", call.ddof},
                                                   {"alpha", call.alpha},
                                                   {"minWeight", call.min_weight}}});
  switch (call.kind) {
    case MatrixKind::kWhole:
      return (call.correlates ? whole<Correlation> : whole<Covariance>)(call, pairs, settings);
    case MatrixKind::kMoving:
      return (call.correlates ? moving<Correlation> : moving<Covariance>)(call, pairs, settings);
    case MatrixKind::kDecaying:
      return (call.correlates ? decaying<DecayingCorrelation>
                              : decaying<DecayingCovariance>)(call, pairs, settings);
  }
}

}  // namespace lazarr::LAZARR_TARGET
