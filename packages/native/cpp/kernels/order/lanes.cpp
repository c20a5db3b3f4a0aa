// Steps that turn a whole lane into another: ranks, partitions and sorts.

#include "kernels/order/lines.hpp"
#include "kernels/order/sorting/across.hpp"
#include "kernels/order/sorting/argsort.hpp"
#include "kernels/order/sorting/sort.hpp"
#include "kernels/registry.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

template <class T>
class LaneStep : public Step {
 public:
  Needs needs() const final { return {.whole_lanes = true}; }

  size_t scratch_cells(const Frame& frame, size_t) const final {
    const size_t blocks = LineBlock<T>::cells_for(frame.rows) + line_block_cells(frame.rows);
    return (frame.lines ? 0 : blocks) + Scratch::cells_for(frame.rows + kPadding);
  }

  void run(Call& call) const final {
    const size_t rows = call.frame.rows;
    const size_t lanes = call.frame.lanes;
    if (call.frame.lines) {
      for (size_t lane = 0; lane < lanes; ++lane) {
        map_line(line_of<T>(call, lane), call.output.row(lane), call.scratch);
      }
      return;
    }
    if (map_short(call)) return;

    Scratch scratch(call.scratch);
    const LineBlock<T> lines(scratch, rows);
    const Tile results = take_line_block(scratch, rows);
    for (size_t lane = 0; lane < lanes; lane += kWidth) {
      lines.read(call.inputs, lane, 0, rows);
      for (size_t index = 0; index < std::min(kWidth, lanes - lane); ++index) {
        advance_by_line(call.ahead, rows);
        map_line(lines[index], results.row(index), scratch.rest());
      }
      transpose_tile(results, kWidth, rows, call.output.from(0, lane));
    }
  }

 private:
  // `scratch` holds the line's rows and a vector more.
  virtual void map_line(const Line<T>& line, Cell* output, Cell* scratch) const = 0;
  // Does a whole frame across lanes, if its lanes are short enough for that to be faster.
  virtual bool map_short(const Call&) const { return false; }
};

// Ranks from 1, with ties averaged. A NaN stays NaN, or with "nanLast" takes the next free rank.
template <class T>
class Rank final : public LaneStep<T> {
 public:
  explicit Rank(const Instruction& instruction)
      : nan_last_(instruction.setting("nanLast", 0) != 0) {}

 private:
  static constexpr size_t kShort = 6 * kWidth;

  void map_line(const Line<T>& line, Cell* output, Cell* scratch) const override {
    const Order order(line, scratch);
    if (order.size() < line.rows) mark_missing(line, order.size(), output);
    if (!order.may_have_ties()) {
      for (ptrdiff_t rank = 1, count = std::ssize(order); rank <= count; ++rank) {
        output[order.row(static_cast<size_t>(rank - 1))] = static_cast<double>(rank);
      }
      return;
    }
    for (size_t first = 0, end; first < order.size(); first = end) {
      for (end = first + 1; end < order.size() && order.equals_previous(end);) ++end;
      const double rank = 0.5 * static_cast<double>(static_cast<ptrdiff_t>(first + end + 1));
      for (size_t tied = first; tied < end; ++tied) output[order.row(tied)] = rank;
    }
  }

  void mark_missing(const Line<T>& line, size_t present, Cell* output) const {
    if (!nan_last_) return std::fill(output, output + line.rows, kNaN);
    auto rank = static_cast<ptrdiff_t>(present);
    for (size_t row = 0; row < line.rows; ++row)
      output[row] = static_cast<double>(rank += !line.has(row));
  }

  // Compares every pair. Only floats can, since a NaN is neither less nor greater.
  bool map_short(const Call& call) const override {
    const size_t rows = call.frame.rows;
    if (!std::is_same_v<T, double> || rows > kShort) return false;
    for (size_t lane = 0; lane < call.frame.lanes; lane += kWidth) {
      const Tile values = call.inputs[0].from(0, lane);
      F64 missing_rank = splat(nan_last_ ? 0 : kNaN);
      for (size_t row = 0; nan_last_ && row < rows; ++row) {
        missing_rank += select(is_present(load(values.row(row))), splat(1), F64{});
      }
      for (size_t row = 0; row < rows; ++row) {
        const F64 own = load(values.row(row));
        missing_rank += select(is_nan(own), splat(1), F64{});
        I64 less{};
        I64 not_greater{};
        for (size_t other = 0; other < rows; ++other) {
          less = tally(load(values.row(other)) < own, less);
          not_greater = tally(load(values.row(other)) <= own, not_greater);
        }
        const F64 rank = 0.5 * small_to_float(less + not_greater + 1);
        store(call.output.row(row) + lane, select(is_present(own), rank, missing_rank));
      }
    }
    return true;
  }

  bool nan_last_;
};

template <class T>
class Selecting : public LaneStep<T> {
 public:
  explicit Selecting(const Instruction& instruction)
      : kth_(to_size(instruction.setting("kth", 0))) {}

 protected:
  // Copies the samples that count to `keys`, partitioned, and returns how many there are.
  size_t partition(const Line<T>& line, T* keys) const {
    const size_t count = line.copy_present(keys);
    if (kth_ < count) select_keys(keys, count, {&kth_, 1});
    return count;
  }

  size_t kth_;
};

// The lane with its kth value in its sorted place, and NaN last.
template <class T>
class Partition final : public Selecting<T> {
 public:
  using Selecting<T>::Selecting;

 private:
  void map_line(const Line<T>& line, Cell* output, Cell*) const override {
    const size_t count = this->partition(line, reinterpret_cast<T*>(output));
    std::fill(output + count, output + line.rows, kNaN);
  }
};

// The rows, as integers, in an order that would partition the lane.
template <class T>
class ArgPartition final : public Selecting<T> {
 public:
  using Selecting<T>::Selecting;

 private:
  using V = Vector<T>;

  void map_line(const Line<T>& line, Cell* output, Cell* scratch) const override {
    T* const keys = reinterpret_cast<T*>(scratch);
    const size_t count = this->partition(line, keys);
    const V pivot = broadcast(this->kth_ < count ? keys[this->kth_] : kHighest<T>);

    Cell* end = scratch;
    Cell* const limit = scratch + line.rows;
    const auto list_rows = [&](auto choose) {
      line.for_each_vector([&](size_t first, V samples, LaneBits present) {
        const LaneBits chosen =
            choose(less_bits(samples, pivot), less_bits(pivot, samples), present);
        const I64 rows = lane_indices() + static_cast<int64_t>(first);
        // The limit matters only if another thread rewrites the user's array between passes.
        end = std::min(append(end, rows, chosen & first_bits(line.rows - first)), limit);
      });
    };
    list_rows([](LaneBits below, LaneBits, LaneBits present) { return present & below; });
    list_rows([](LaneBits below, LaneBits above, LaneBits present) {
      return present & ~(below | above);
    });
    list_rows([](LaneBits, LaneBits above, LaneBits present) { return present & above; });
    if (count < line.rows) list_rows([](LaneBits, LaneBits, LaneBits present) { return ~present; });
    std::memcpy(output, scratch, line.rows * sizeof(Cell));
  }
};

// The lane in ascending order, with NaN last.
template <class T>
class Sort final : public LaneStep<T> {
 public:
  explicit Sort(const Instruction&) {}

 private:
  void map_line(const Line<T>& line, Cell* output, Cell*) const override {
    T* const keys = reinterpret_cast<T*>(output);
    const size_t count = line.copy_present(keys);
    sort_keys(keys, count);
    std::fill(output + count, output + line.rows, kNaN);
  }

  bool map_short(const Call& call) const override {
    const size_t rows = call.frame.rows;
    if (!std::is_same_v<T, double> || rows > kMostAcross) return false;
    F64* const sorted = reinterpret_cast<F64*>(call.scratch);
    for (size_t lane = 0; lane < call.frame.lanes; lane += kWidth) {
      F64 count{};
      for (size_t row = 0; row < rows; ++row) {
        const F64 value = load(call.inputs[0].row(row) + lane);
        sorted[row] = lesser(value, splat(kInfinity));
        count += select(is_present(value), splat(1), F64{});
      }
      sort_across(sorted, rows);
      for (size_t row = 0; row < rows; ++row, count -= 1) {
        store(call.output.row(row) + lane, select(count > 0, sorted[row], splat(kNaN)));
      }
    }
    return true;
  }
};

// The rows, as integers, in the order that sorts the lane. Equal values keep their order, as do the
// NaNs, which come last.
template <class T>
class ArgSort final : public LaneStep<T> {
 public:
  explicit ArgSort(const Instruction&) {}

 private:
  void map_line(const Line<T>& line, Cell* output, Cell* scratch) const override {
    const Order order(line, scratch);
    size_t place = 0;
    for (; place < order.size(); ++place) store(output + place, order.row(place));
    for (size_t row = 0; place < line.rows && row < line.rows; ++row) {
      if (!line.has(row)) store(output + place++, row);
    }
  }
};

constexpr Entry kSteps[] = {
    {"sort", make<Sort<double>>},
    {"sort.int", make<Sort<int64_t>>},
    {"argsort", make<ArgSort<double>>},
    {"argsort.int", make<ArgSort<int64_t>>},
    {"rank", make<Rank<double>>},
    {"rank.int", make<Rank<int64_t>>},
    {"partition", make<Partition<double>>},
    {"partition.int", make<Partition<int64_t>>},
    {"argpartition", make<ArgPartition<double>>},
    {"argpartition.int", make<ArgPartition<int64_t>>},
};

}  // namespace

std::span<const Entry> lane_steps() { return kSteps; }

}  // namespace lazarr::LAZARR_TARGET
