// The steps that move values between arrays and tiles: the only ones that know of dtypes.

#include "kernels/registry.hpp"
#include "kernels/transfer/rectangle.hpp"
#include "kernels/transfer/section.hpp"
#include "kernels/transfer/streaming.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

// Zeroes the padding, since stale cells there could be denormal, which slows some CPUs a
// hundredfold.
void clear_padding(const Tile tile, size_t height, size_t width) {
  if (width % kWidth == 0) return;
  for (size_t row = 0; row < height; ++row) store(tile.row(row) + width / kWidth * kWidth, F64{});
}

template <class Wide, class T>
class Load final : public Step {
 public:
  Needs needs() const override { return {.operand = true}; }

  void run(Call& call) const override {
    Section section = section_to_load(call);
    if (call.may_be_level && section.width > kPadding && section.repeats_one_column()) {
      section.width = kPadding;
      call.output.level = true;
    }
    const bool as_it_is =
        std::is_same_v<Wide, T> || (std::is_same_v<T, float> && call.may_be_narrow);
    if (as_it_is && borrow(section, call)) return;

    const T* data = reinterpret_cast<const T*>(call.operand->data);
    if constexpr (std::is_same_v<T, float>) {
      const bool has_runs = section.across.step() == 1 && !call.output.level;
      if (as_it_is && has_runs) return copy_narrow(data, section, call.output);
    }
    clear_padding(call.output, section.height, section.width);
    section.for_each_rectangle(
        [&](ptrdiff_t at, size_t row, size_t column, size_t rows, size_t columns) {
          load_rectangle<Wide, T>(
              {data + at, section.down.step(), section.across.step(), rows, columns},
              call.output.from(row, column));
        });
  }

 private:
  static void copy_narrow(const float* data, const Section& section, Tile& output) {
    output.narrow = true;
    const Tile to = output;
    for (size_t row = 0; row < section.height && section.width % kPadding != 0; ++row) {
      std::fill_n(to.row_of<float>(row) + section.width / kPadding * kPadding, kPadding, 0.0f);
    }
    section.for_each_rectangle(
        [&](ptrdiff_t at, size_t top, size_t left, size_t rows, size_t columns) {
          const Rectangle<const float> from{data + at, section.down.step(), 1, rows, columns};
          for (size_t row = 0; row < rows; ++row)
            convert_row(from.at(row, 0), columns, to.row_of<float>(top + row) + left);
        });
  }

  // Points the tile at the array itself, if that is laid out as a tile is, padding included.
  static bool borrow(const Section& section, Call& call) {
    const ptrdiff_t pitch = section.down.step();
    if (section.across.step() != 1 || pitch < 0 || !section.is_one_rectangle()) return false;
    const auto first = static_cast<size_t>(section.first_offset());
    const Tile tile{reinterpret_cast<Cell*>(call.operand->data + first * sizeof(T)),
                    static_cast<size_t>(pitch), std::is_same_v<T, float>};
    const size_t reach = (section.height - 1) * tile.pitch + round_up(section.width, kPadding);
    if (first + reach > call.operand->length) return false;
    call.output = tile;
    return true;
  }
};

// Gives each row the values of its group. A row without a group gets the bits of NaN.
template <class Wide, class T>
class LoadByGroup final : public Step {
 public:
  Needs needs() const override { return {.operand = true, .grouped = true}; }

  void run(Call& call) const override {
    if constexpr (std::is_same_v<T, float>) {
      call.output.narrow = call.may_be_narrow;
      if (call.output.narrow) return gather<float>(call);
    }
    gather<Wide>(call);
  }

 private:
  template <class Element>
  static void gather(Call& call) {
    const Operand& operand = *call.operand;
    // Integer cells too get the bits of a float64.
    constexpr auto kNoGroup =
        std::conditional_t<std::is_same_v<Element, float>, float, double>{kNaN};
    const Frame& frame = call.frame;
    const T* data = reinterpret_cast<const T*>(operand.data) + operand.offset;
    // Neighbours often share a group, as days do a month. Then one row serves for all.
    const auto is_first_group = [&](int32_t group) { return group == call.labels[0]; };
    const bool repeats = !frame.lines && call.labels != nullptr &&
                         std::all_of(call.labels, call.labels + frame.rows, is_first_group);
    const size_t rows = repeats ? 1 : frame.rows;
    if (repeats) call.output.pitch = 0;
    const size_t row_step = frame.lines ? 1 : call.output.pitch;
    const size_t lane_step = frame.lines ? call.output.pitch : 1;
    operand.lanes.for_each_run(
        frame.first_lane, frame.lanes, [&](ptrdiff_t at, size_t lane, size_t lanes) {
          for (size_t row = 0; row < rows; ++row) {
            const int32_t group = call.labels == nullptr ? 0 : call.labels[row];
            Element* cells = call.output.row_of<Element>(0) + row * row_step + lane * lane_step;
            if (group < 0) {
              for (size_t index = 0; index < lanes; ++index)
                store(cells + index * lane_step, kNoGroup);
              continue;
            }
            const T* values = data + at + group * operand.rows.step();
            if (lane_step == 1 && operand.lanes.step() == 1) {
              convert_row(values, lanes, cells);
              continue;
            }
            for (size_t index = 0; index < lanes; ++index) {
              const T value = values[static_cast<ptrdiff_t>(index) * operand.lanes.step()];
              store(cells + index * lane_step, static_cast<Element>(value));
            }
          }
        });
  }
};

template <class Wide, class T>
class Store final : public Step {
 public:
  Needs needs() const override {
    const Forms forms{std::is_same_v<T, float> ? Narrow::kRounded : Narrow::kNever};
    return {.operand = true, .writes = true, .forms = {forms, kUnread, kUnread}};
  }

  size_t scratch_cells(const Frame& frame, size_t) const override {
    if (!std::is_floating_point_v<T>) return 0;
    return std::max(kPadding * round_up(frame.height(), kPadding),
                    std::min(frame.height() * frame.width(), kMostStaged));
  }

  void run(Call& call) const override {
    const Section section(*call.operand, call.frame);
    T* data = reinterpret_cast<T*>(call.operand->data);
    const ptrdiff_t onward = static_cast<ptrdiff_t>(call.frame.rows) * call.operand->rows.step();
    Tile input = call.inputs[0];
    if constexpr (std::is_same_v<T, float>) {
      if (input.narrow && section.across.step() == 1) return store_narrow(section, onward, call);
      if (input.narrow) {
        const auto pitch = static_cast<ptrdiff_t>(input.pitch);
        load_rectangle<Cell, float>(
            {input.row_of<float>(0), pitch, 1, section.height, section.width}, call.output);
        input = call.output;
      }
    }
    section.for_each_rectangle([&](ptrdiff_t at, size_t row, size_t column, size_t rows,
                                   size_t columns) {
      const Tile from = input.from(row, column);
      const Rectangle<T> to{data + at, section.down.step(), section.across.step(), rows, columns};
      if constexpr (std::is_floating_point_v<T>) {
        if (streams(*call.operand) && stream_rectangle(from, to, onward, call.scratch)) return;
      }
      store_rectangle<Wide, T>(from, to);
    });
  }

 private:
  static bool streams(const Operand& operand) {
    return operand.streamed && reinterpret_cast<uintptr_t>(operand.data) % sizeof(T) == 0;
  }

  static void store_narrow(const Section& section, ptrdiff_t onward, const Call& call) {
    const Tile input = call.inputs[0];
    float* const data = reinterpret_cast<float*>(call.operand->data);
    section.for_each_rectangle(
        [&](ptrdiff_t at, size_t top, size_t left, size_t rows, size_t columns) {
          const float* const from = input.row_of<float>(top) + left;
          const Rectangle<float> to{data + at, section.down.step(), 1, rows, columns};
          if (streams(*call.operand) && columns >= kLeastRun<float>)
            return stream_rows(from, input.pitch, to, onward);
          for (size_t row = 0; row < rows; ++row)
            convert_row(from + row * input.pitch, columns, to.at(row, 0));
        });
  }
};

// Every dtype can be loaded as a float; otherwise floats meet floats, and integers integers.
template <template <class, class> class Kind, class Wide, bool kAnyDType = false>
std::unique_ptr<Step> make_transfer(const Instruction& instruction) {
  check_argument(instruction.dtype.has_value(), "a load or store needs a dtype");
  return visit_dtype(*instruction.dtype, []<class T>(T) -> std::unique_ptr<Step> {
    if constexpr (kAnyDType || std::is_floating_point_v<T> == std::is_floating_point_v<Wide>) {
      // The bits of a uint64 are taken as they are.
      using Element = std::conditional_t<std::is_integral_v<Wide> && sizeof(T) == 8, int64_t, T>;
      return std::make_unique<Kind<Wide, Element>>();
    } else {
      fail(Code::kInvalidArgument, "this load or store does not suit the dtype");
    }
  });
}

constexpr Entry kSteps[] = {
    {"load.float", make_transfer<Load, double, true>},
    {"load.int", make_transfer<Load, int64_t>},
    {"loadByGroup.float", make_transfer<LoadByGroup, double>},
    {"loadByGroup.int", make_transfer<LoadByGroup, int64_t>},
    {"store.float", make_transfer<Store, double>},
    {"store.int", make_transfer<Store, int64_t>},
};

}  // namespace

std::span<const Entry> transfer_steps() { return kSteps; }

}  // namespace lazarr::LAZARR_TARGET
