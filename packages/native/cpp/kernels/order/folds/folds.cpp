// Quantiles and modes of whole lanes.

#include <vector>

#include "kernels/order/folds/holistic.hpp"
#include "kernels/order/quantile.hpp"
#include "kernels/order/sorting/bracket.hpp"
#include "kernels/order/sorting/network.hpp"
#include "kernels/order/sorting/sort.hpp"
#include "kernels/registry.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

class Quantiles {
 public:
  using Key = double;

  explicit Quantiles(const Instruction& instruction) {
    check_argument(!instruction.table.empty(), "expected at least one quantile");
    for (const double q : instruction.table) {
      const Quantile& quantile = quantiles_.emplace_back(q, instruction.text);
      for (size_t count = 0; count < kListedCounts; ++count)
        positions_.push_back(quantile.position(count));
    }
  }

  size_t results() const { return quantiles_.size(); }
  size_t scratch_cells() const { return 2 * results(); }

  void of_keys(double* keys, size_t count, Cell* results, size_t pitch, Cell* scratch) const {
    const std::span ranks(reinterpret_cast<size_t*>(scratch), scratch_cells());
    size_t wanted = 0;
    for (size_t index = 0; index < quantiles_.size(); ++index) {
      const double position = quantiles_[index].position(count);
      const size_t rank = ranks[wanted++] = static_cast<size_t>(position);
      if (position > static_cast<double>(rank)) ranks[wanted++] = rank + 1;
    }
    if (count <= kMostInRegisters) {
      sort_keys(keys, count);
    } else {
      if (quantiles_.size() > 1) std::ranges::sort(ranks.first(wanted));
      select_keys(keys, count, ranks.first(wanted));
    }
    for (size_t index = 0; index < quantiles_.size(); ++index) {
      const double position = quantiles_[index].position(count);
      const auto rank = static_cast<size_t>(position);
      const double weight = position - static_cast<double>(rank);
      results[index * pitch] = interpolate(keys[rank], keys[rank + (weight > 0)], weight);
    }
  }

  bool of_line(const Line<double>& line, double least_count, double* keys, Cell* results,
               size_t pitch) const {
    // Each quantile takes a pass of its own, whereas selection finds all at once.
    const auto count = static_cast<double>(quantiles_.size());
    if (static_cast<double>(line.rows) < kLeastToBracket * count * count * count) return false;
    for (const Quantile& quantile : quantiles_) {
      const Bracket bracket(line, quantile.share(), keys);
      const double position = quantile.position(bracket.total);
      const auto rank = static_cast<size_t>(position);
      const double weight = position - static_cast<double>(rank);
      if (static_cast<double>(bracket.total) < least_count) return false;
      if (!bracket.holds(rank, rank + (weight > 0))) return false;
      const std::array places{rank - bracket.below, rank + (weight > 0) - bracket.below};
      select_keys(keys, bracket.size, places);
      *results = interpolate(keys[places[0]], keys[places[1]], weight);
      results += pitch;
    }
    return true;
  }

  void of_sorted(const F64* rows, size_t, I64 counts, Cell* results, size_t pitch) const {
    const auto cells = reinterpret_cast<const double*>(rows);
    for (size_t index = 0; index < quantiles_.size(); ++index) {
      const F64 positions =
          look_up(std::span(&positions_[index * kListedCounts], kListedCounts), counts);
      const F64 ranks = rank_at(positions);
      const I64 places = small_to_integer(ranks * kWidth) + lane_indices();
      store(
          results + index * pitch,
          interpolate(look_up(cells, places), look_up(cells + kWidth, places), positions - ranks));
    }
  }

 private:
  static constexpr double kLeastToBracket = 1500;

  static constexpr size_t kListedCounts = std::bit_ceil(kMostAcross + 1);

  std::vector<Quantile> quantiles_;
  // For each quantile, its position among each count of values.
  std::vector<double> positions_;
};

// The commonest value, and the smallest of those.
template <class T>
struct Mode {
  using Key = T;

  explicit Mode(const Instruction&) {}

  size_t results() const { return 1; }
  size_t scratch_cells() const { return 0; }

  void of_keys(T* keys, size_t count, Cell* result, size_t, Cell*) const {
    sort_keys(keys, count);
    // A run beats the longest so far when it holds two keys that far apart.
    size_t best = 0;
    for (size_t at = 1, longest = 1; at < count; ++at) {
      if (keys[at] == keys[at - longest]) best = at, ++longest;
    }
    store(result, keys[best]);
  }

  void of_sorted(const Vector<T>* rows, size_t size, I64 counts, Cell* result, size_t) const {
    Vector<T> best = rows[0];
    F64 left = small_to_float(counts);
    F64 run{};
    F64 longest{};
    for (size_t row = 1; row < size; ++row) {
      left -= 1;
      run = select(left > 0, select(rows[row] == rows[row - 1], run + 1, F64{}), F64{});
      best = select(run > longest, rows[row], best);
      longest = greater(run, longest);
    }
    store(result, best);
  }
};

constexpr Entry kSteps[] = {
    {"fold.quantile", make<Holistic<Quantiles>>},
    {"fold.mode", make<Holistic<Mode<double>>>},
    {"fold.mode.int", make<Holistic<Mode<int64_t>>>},
};

}  // namespace

std::span<const Entry> holistic_steps() { return kSteps; }

}  // namespace lazarr::LAZARR_TARGET
