// A box is folded in two steps: down the lines that it crosses, into a state for each position of a
// line, and then along those states. So a window of h by w values costs h pushes and w merges.
// Nothing is ever subtracted, and the order of the additions does not depend on where a block
// starts.
// With weights, each value of a window is pushed instead.

#include "kernels/boxes/boxes.hpp"

#include <algorithm>
#include <span>

#include "kernels/drivers/abreast.hpp"
#include "kernels/states/extrema.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

// A line of the source that a window crosses, and the index of its first weight.
template <class T>
struct Line {
  const T* values;
  size_t weight;
};

template <class State, class T>
class BoxFold {
 public:
  explicit BoxFold(const BoxCall& call)
      : settings_(call.statistic),
        weights_(call.statistic.table),
        axes_(call.axes),
        line_(call.axes.back()) {}

  // Makes the part of the target from `axis` on. `lines` are where the windows of that part start
  // in the source, along the axes before it. The room after them is scratch.
  void fold(size_t axis, std::span<Line<T>> lines, T* target) {
    if (axis + 1 == axes_.size()) return fold_line(lines, target);
    const BoxAxis own = axes_[axis];
    for (ptrdiff_t at = 0; at < static_cast<ptrdiff_t>(own.length); ++at) {
      const auto [low, high] = inside(own, own.first + at, own.window);
      const std::span<Line<T>> crossed(lines.data() + lines.size(),
                                       lines.size() * static_cast<size_t>(high - low));
      Line<T>* next = crossed.data();
      for (const auto [values, weight] : lines) {
        for (ptrdiff_t index = low; index < high; ++index) {
          const auto step = static_cast<size_t>(index - own.first - at);
          *next++ = {values + index * own.source_stride, weight + step * own.weight_stride};
        }
      }
      fold(axis + 1, crossed, target + at * own.target_stride);
    }
  }

 private:
  // A line is made this many results at a time, so that its states stay in the L1 cache.
  static constexpr size_t kStretch = 512;
  static constexpr size_t kPitch = kStretch + kLargestBox + kPadding;
  static constexpr bool kIsWeighted = std::is_base_of_v<WeightedSum, State>;
  static constexpr size_t kAbreast = kIsWeighted ? 2 : 4;

  // The part of `count` positions from `first` that the source has.
  static std::pair<ptrdiff_t, ptrdiff_t> inside(const BoxAxis& axis, ptrdiff_t first,
                                                size_t count) {
    const auto length = static_cast<ptrdiff_t>(axis.source_length);
    return {std::clamp<ptrdiff_t>(first, 0, length),
            std::clamp<ptrdiff_t>(first + static_cast<ptrdiff_t>(count), 0, length)};
  }

  void fold_line(std::span<Line<T>> lines, T* target) {
    for (size_t start = 0; start < line_.length; start += kStretch) {
      const size_t count = std::min(kStretch, line_.length - start);
      const size_t reach = count + line_.window - 1;
      const ptrdiff_t first = line_.first + static_cast<ptrdiff_t>(start);
      const auto [low, high] = inside(line_, first, reach);
      const size_t before = low < high ? static_cast<size_t>(low - first) : 0;
      const auto present = static_cast<size_t>(high - low);
      if constexpr (kIsWeighted) {
        clear(0, count);
        for (const Line<T>& line : lines) {
          weigh({line.values + low * line_.source_stride, line.weight}, before, present, count);
        }
      } else {
        clear(0, before);
        fold_down(lines, low, present, states_ + before);
        clear(before + present, round_up(count, kWidth) + line_.window - 1);
      }
      merge_along(count, target + static_cast<ptrdiff_t>(start) * line_.target_stride);
    }
  }

  void clear(size_t first, size_t end) {
    for (size_t at = first; at < end; at += kWidth)
      write_state<Across>(states_ + at, kPitch, State{});
  }

  // Pushes `count` positions of each line, from `first` on, into as many states.
  void fold_down(std::span<Line<T>> lines, ptrdiff_t first, size_t count, Cell* cells) const {
    const auto fold_vectors = [&]<size_t kCount>(size_t at) LAZARR_LAMBDA_INLINE {
      State states[kCount];
      for (const Line<T>& line : lines) {
        for_each_vector<kCount>([&](size_t index) LAZARR_LAMBDA_INLINE {
          states[index].push(Sample{Across::read(line.values + first + at + index * kWidth)});
        });
      }
      for_each_vector<kCount>([&](size_t index) LAZARR_LAMBDA_INLINE {
        write_state<Across>(cells + at + index * kWidth, kPitch, states[index]);
      });
    };
    const ptrdiff_t stride = line_.source_stride;
    if (stride == 1 && count >= kWidth) {
      for_each_abreast<kAbreast>(count / kWidth * kWidth, fold_vectors);
      if (count % kWidth != 0) fold_vectors.template operator()<1>(count - kWidth);
      return;
    }
    for (size_t at = 0; at < count; at += kWidth) {
      State state;
      for (const Line<T>& line : lines) {
        F64 values;
        for (size_t lane = 0; lane < kWidth; ++lane) {
          values[lane] =
              line.values[(first + static_cast<ptrdiff_t>(std::min(at + lane, count - 1))) *
                          stride];
        }
        state.push(Sample{values});
      }
      write_state<Across>(cells + at, kPitch, state);
    }
  }

  // Pushes each window's values in one line into the state of its result. The first window starts
  // `before` positions ahead of the `present` ones that the source has.
  void weigh(const Line<T> line, size_t before, size_t present, size_t count) {
    const BoxAxis axis = line_;
    Cell values[kPitch];
    std::fill_n(values, before, kNaN);
    if (axis.source_stride == 1) {
      std::copy_n(line.values, present, values + before);
    } else {
      for (size_t at = 0; at < present; ++at) {
        values[before + at] = line.values[static_cast<ptrdiff_t>(at) * axis.source_stride];
      }
    }
    std::fill(values + before + present, values + round_up(count, kWidth) + axis.window - 1, kNaN);
    const double* const weights = &weights_[line.weight];
    for_each_abreast<kAbreast>(count, [&]<size_t kCount>(size_t first) LAZARR_LAMBDA_INLINE {
      State states[kCount];
      for_each_vector<kCount>([&](size_t index) LAZARR_LAMBDA_INLINE {
        states[index] = read_state<State, Across>(states_ + first + index * kWidth, kPitch);
      });
      for (size_t step = 0; step < axis.window; ++step) {
        const F64 weight = splat(weights[step * axis.weight_stride]);
        for_each_vector<kCount>([&](size_t index) LAZARR_LAMBDA_INLINE {
          states[index].push(Sample{load(values + first + index * kWidth + step), weight});
        });
      }
      for_each_vector<kCount>([&](size_t index) LAZARR_LAMBDA_INLINE {
        write_state<Across>(states_ + first + index * kWidth, kPitch, states[index]);
      });
    });
  }

  void merge_along(size_t count, T* target) const {
    const Settings settings = settings_;
    const BoxAxis line = line_;
    for_each_abreast<kAbreast>(count, [&]<size_t kCount>(size_t first) LAZARR_LAMBDA_INLINE {
      State states[kCount];
      for (size_t step = 0; step < (kIsWeighted ? 1 : line.window); ++step) {
        for_each_vector<kCount>([&](size_t index) LAZARR_LAMBDA_INLINE {
          states[index].merge(
              read_state<State, Across>(states_ + first + index * kWidth + step, kPitch));
        });
      }
      for_each_vector<kCount>([&](size_t index) LAZARR_LAMBDA_INLINE {
        const size_t at = first + index * kWidth;
        const auto results = convert<T>(states[index].result(settings));
        if (line.target_stride == 1 && at + kWidth <= count) return store(target + at, results);
        for (size_t lane = 0; lane < std::min(kWidth, count - at); ++lane) {
          target[static_cast<ptrdiff_t>(at + lane) * line.target_stride] = results[lane];
        }
      });
    });
  }

  Settings settings_;
  std::span<const double> weights_;
  std::span<const BoxAxis> axes_;
  BoxAxis line_;
  alignas(kVectorBytes) Cell states_[kPlanes<State> * kPitch];
};

template <class State, class T>
void fold_as(const BoxCall& call) {
  std::vector<Line<T>> lines(call.axes.size() * kLargestBox);
  lines[0] = {reinterpret_cast<const T*>(call.source), 0};
  BoxFold<State, T>(call).fold(0, {lines.data(), 1}, reinterpret_cast<T*>(call.target));
}

template <class State>
void fold_with(const BoxCall& call) {
  (call.statistic.dtype == DType::kFloat32 ? fold_as<State, float> : fold_as<State, double>)(call);
}

}  // namespace

void fold_boxes(const BoxCall& call) {
  const std::string& name = call.statistic.op;
  if (!call.statistic.table.empty()) {
    check_argument(name == "sum" || name == "mean", "this statistic takes no weights");
    return name == "sum" ? fold_with<WeightedSum>(call) : fold_with<WeightedMean>(call);
  }
  if (name == "count") return fold_with<Count>(call);
  if (name == "sum") return fold_with<Sum>(call);
  if (name == "mean") return fold_with<Mean>(call);
  if (name == "min") return fold_with<Extremum<Least<F64>>>(call);
  check_argument(name == "max", "this statistic cannot be taken one axis at a time");
  fold_with<Extremum<Greatest<F64>>>(call);
}

}  // namespace lazarr::LAZARR_TARGET
