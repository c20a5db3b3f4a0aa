// The steps that make values from nothing, and those that look at values without changing them.

#include <algorithm>
#include <vector>

#include "kernels/elementwise/map.hpp"
#include "kernels/registry.hpp"
#include "kernels/transfer/section.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

// The bits of table[0], everywhere.
class Constant final : public Step {
 public:
  explicit Constant(const Instruction& instruction) {
    check_argument(instruction.table.size() == 1, "a constant is a table of one cell");
    bits_ = load<int64_t>(instruction.table.data());
  }

  void run(Call& call) const override {
    const auto value = std::bit_cast<double>(bits_);
    Tile& output = call.output;
    output = {output.data, 0, call.may_be_narrow && to_float32(splat(value))[0] == value,
              call.may_be_level};
    const size_t width = output.level ? kPadding : round_up(call.frame.width(), kPadding);
    if (output.narrow) {
      std::fill_n(output.row_of<float>(0), width, static_cast<float>(value));
    } else {
      for (size_t at = 0; at < width; at += kWidth) store(output.data + at, splat_int(bits_));
    }
  }

 private:
  int64_t bits_;
};

// Each element's offset in an operand that has strides but no memory: a position, as a float.
class Index final : public Step {
 public:
  explicit Index(const Instruction& instruction) {
    check_argument(!instruction.dtype, "an index has no dtype");
  }

  Needs needs() const override { return {.operand = true}; }

  void run(Call& call) const override {
    Section section = section_to_load(call);
    if (call.may_be_level && section.repeats_one_column()) {
      section.width = 1;
      call.output.level = true;
    }
    const Tile tile = call.output;
    const auto down = static_cast<double>(section.down.step());
    const auto across = static_cast<double>(section.across.step());
    const F64 ramp = convert<double>(lane_indices()) * across;
    section.for_each_rectangle([=](ptrdiff_t at, size_t top, size_t left, size_t rows,
                                   size_t columns) {
      // Whole vectors may spill into the next rectangle, which is written later, or the
      // padding.
      const size_t whole =
          left % kWidth == 0 ? round_up(columns, kWidth) : columns / kWidth * kWidth;
      const auto first = static_cast<double>(at);
      const bool is_tall = rows * kWidth > whole;
      const size_t lines = is_tall ? whole / kWidth : rows;
      for (size_t line = 0; line < lines; ++line) {
        const size_t row = is_tall ? 0 : line;
        const size_t column = is_tall ? line * kWidth : 0;
        const F64 positions =
            ramp + (first + static_cast<double>(row) * down + static_cast<double>(column) * across);
        Cell* const cells = tile.row(top + row) + left + column;
        is_tall ? count_up(positions, down, rows, cells, tile.pitch)
                : count_up(positions, across * kWidth, whole / kWidth, cells, kWidth);
      }
      for (size_t column = whole; column < columns; ++column) {
        for (size_t row = 0; row < rows; ++row) {
          tile.row(top + row)[left + column] =
              first + static_cast<double>(row) * down + static_cast<double>(column) * across;
        }
      }
    });
  }

 private:
  // Writes `count` vectors, `pitch` cells apart, each `step` more than the last.
  static void count_up(F64 positions, double step, size_t count, Cell* cells, size_t pitch) {
    size_t index = 0;
    for (; index + 2 <= count; index += 2, positions += 2 * step) {
      store(cells + index * pitch, positions);
      store(cells + (index + 1) * pitch, positions + step);
    }
    if (index < count) store(cells + index * pitch, positions);
  }
};

// Each row's group, as an integer.
class Label final : public Step {
 public:
  explicit Label(const Instruction&) {}

  Needs needs() const override { return {.grouped = true}; }

  void run(Call& call) const override {
    const Frame& frame = call.frame;
    for (size_t row = 0; row < frame.rows; ++row) {
      const int64_t label = call.labels == nullptr ? 0 : call.labels[row];
      if (frame.lines) {
        store(call.output.data + row, label);
        continue;
      }
      for (size_t lane = 0; lane < frame.lanes; lane += kWidth) {
        store(call.output.row(row) + lane, splat_int(label));
      }
    }
    if (frame.lines) call.output.pitch = 0;
  }
};

// Throws its text if any input is not zero.
class Forbid final : public Step {
 public:
  explicit Forbid(const Instruction& instruction)
      : code_(instruction.setting("overflow", 0) != 0 ? Code::kOverflow : Code::kInvalidArgument),
        message_(instruction.text) {}

  void run(Call& call) const override {
    const size_t width = call.frame.width();
    Mask found{};
    for (size_t row = 0; row < call.frame.height(); ++row) {
      for (size_t at = 0; at < width; at += kWidth) {
        found |= (load<I64>(call.inputs[0].row(row) + at) != 0) & first_lanes(width - at);
      }
    }
    if (any(found)) fail(code_, message_);
  }

 private:
  Code code_;
  std::string message_;
};

// How many cells of a sorted table are less than the input, by a binary search in every lane.
template <class Key>
class Search final : public Step {
 public:
  explicit Search(const Instruction& instruction) : table_(instruction.table) {
    check_argument(!table_.empty(), "a search needs a table");
  }

  Needs needs() const override { return kMapNeeds; }

  void run(Call& call) const override {
    map_tiles<Vector<Key>>(call, [this](Vector<Key> value) {
      I64 below{};
      const auto advance = [&](size_t count) {
        Vector<Key> probes;
        for (size_t lane = 0; lane < kWidth; ++lane) {
          probes[lane] = load<Key>(&table_[static_cast<size_t>(below[lane]) + count - 1]);
        }
        below += std::bit_cast<I64>(probes < value) & static_cast<int64_t>(count);
      };
      for (size_t left = table_.size(); left > 1; left -= left / 2) advance(left / 2);
      advance(1);
      return below;
    });
  }

 private:
  std::vector<Cell> table_;
};

// The cell of a table at each index, or its last cell where the index is out of range.
class Pick final : public Step {
 public:
  explicit Pick(const Instruction& instruction) : table_(instruction.table) {
    check_argument(!table_.empty(), "picking needs a table");
  }

  Needs needs() const override { return kMapNeeds; }

  void run(Call& call) const override {
    const auto pick = [this](uint64_t index) {
      return load<uint64_t>(&table_[std::min<uint64_t>(index, table_.size() - 1)]);
    };
    map_tiles<U64>(call, [&](U64 indices) { return each_lane(pick, indices); });
  }

 private:
  std::vector<Cell> table_;
};

constexpr Entry kSteps[] = {
    {"constant", make<Constant>},
    {"index", make<Index>},
    {"label", make<Label>},
    {"forbid", make<Forbid>},
    {"search.float", make<Search<double>>},
    {"search.int", make<Search<int64_t>>},
    {"pick", make<Pick>},
};

}  // namespace

std::span<const Entry> source_steps() { return kSteps; }

}  // namespace lazarr::LAZARR_TARGET
