#pragma once

#include <algorithm>

#include "kernels/states/planes.hpp"

namespace lazarr::LAZARR_TARGET {

struct SumOfProducts {
  static constexpr double kEmpty = 0;
  static F64 add(F64 total, double weight, F64 value) { return total + weight * value; }
};

// The same over the values that are not NaN.
struct SumOfValidProducts {
  static constexpr double kEmpty = 0;
  static F64 add(F64 total, double weight, F64 value) {
    return add_where(is_present(value), total, weight * value);
  }
};

struct SumOfValidWeights {
  static constexpr double kEmpty = 0;
  static F64 add(F64 total, double weight, F64 value) {
    return add_where(is_present(value), total, splat(weight));
  }
};

// The value that all the weighted inputs share, or NaN if they differ. Infinity stands for no
// input.
struct CommonValue {
  static constexpr double kEmpty = kInfinity;
  static F64 add(F64 common, double, F64 value) {
    return select(common == kEmpty, value,
                  nan_unless((value == common) | (value == kEmpty), common));
  }
};

// A fold that multiplies each lane by a sparse matrix. Its operand is the matrix, as a list of
// entries sorted by column. Its inputs are the values, the column that each row of them stands for,
// and the row of the matrix that is group 0. The result of a group is the sum of its row's entries
// times their values. Entries in other rows or columns are passed over, so one list serves any part
// of the product. Another `Total` gives what its name says instead of that sum.
template <class Total>
class SparseProduct final : public Step {
 public:
  explicit SparseProduct(const Instruction& instruction) {
    check_argument(instruction.dtype == DType::kFloat64 && instruction.inputs.size() == 3,
                   "a sparse product takes three inputs and a list of float64");
  }

  Needs needs() const override {
    constexpr Forms kLevel{.level = true};
    return {.operand = true,
            .planes = 1,
            .chooses_groups = true,
            .prefers_across = true,
            .forms = {Forms{Narrow::kAlways}, kLevel, kLevel}};
  }

  void reset(const States& states, size_t lanes) const override {
    const size_t padded = std::min(round_up(lanes, kPadding), states.pitch);
    for (size_t group = 0; group < states.groups; ++group)
      std::fill_n(states.of(group), padded, Total::kEmpty);
  }

  void run(Call& call) const override {
    visit_element(call.inputs[0], [&]<class Element>(Element) { add_rows<Element>(call); });
  }

  void finish(Call& call) const override {
    const Frame& frame = call.frame;
    for (size_t row = 0; row < frame.rows; ++row) {
      const Cell* const sums = call.states.of((frame.first_row + row) % call.states.groups);
      if (!frame.lines) {
        for (size_t lane = 0; lane < frame.lanes; lane += kWidth) {
          store(call.output.row(row) + lane, load(sums + lane));
        }
        continue;
      }
      for (size_t lane = 0; lane < frame.lanes; ++lane) call.output.row(lane)[row] = sums[lane];
    }
  }

 private:
  struct Entry {
    double column;
    double row;
    double weight;
  };

  template <class Element>
  static void add_rows(const Call& call) {
    const Frame frame = call.frame;
    const States states = call.states;
    const Tile values = call.inputs[0];
    const Tile columns = call.inputs[1];
    const size_t column_step = frame.lines ? !columns.level : columns.pitch;
    const double first_row = call.inputs[2].data[0];
    const auto groups = static_cast<double>(states.groups);
    const auto* const entries = reinterpret_cast<const Entry*>(call.operand->data);
    const Entry* const end = entries + call.operand->length / 3;

    const Entry* entry = entries;
    for (size_t row = 0; row < frame.rows; ++row) {
      const double column = columns.data[row * column_step];
      if (entry != end && entry->column < column) {
        entry =
            std::partition_point(entry, end, [=](const Entry& own) { return own.column < column; });
      }
      for (; entry != end && entry->column == column; ++entry) {
        const double group = entry->row - first_row;
        if (!(group >= 0 && group < groups)) continue;
        Cell* const sums = states.of(static_cast<size_t>(static_cast<ptrdiff_t>(group)));
        const double weight = entry->weight;
        if (frame.lines) {
          for (size_t lane = 0; lane < frame.lanes; ++lane) {
            const F64 value = Single::read(values.row_of<Element>(lane) + row);
            Single::write(sums + lane, Total::add(Single::read(sums + lane), weight, value));
          }
          continue;
        }
        const Element* const own = values.row_of<Element>(row);
        for (size_t lane = 0; lane < frame.lanes; lane += kWidth) {
          store(sums + lane, Total::add(load(sums + lane), weight, Across::read(own + lane)));
        }
      }
    }
  }
};

}  // namespace lazarr::LAZARR_TARGET
