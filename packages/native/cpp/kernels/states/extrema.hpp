#pragma once

// States that pick one of the values. `Key` is F64 or I64.

#include <limits>

#include "kernels/states/sums.hpp"

namespace lazarr::LAZARR_TARGET {

template <class Key>
struct Least {
  using Vector = Key;
  static Key worst() {
    if constexpr (std::is_same_v<Key, F64>)
      return splat(kInfinity);
    else
      return splat_int(std::numeric_limits<int64_t>::max());
  }
  static Mask beats(Key a, Key b) { return a < b; }
  template <class V>
  static V best(V value, V so_far) {
    return lesser(value, so_far);
  }
};

template <class Key>
struct Greatest {
  using Vector = Key;
  static Key worst() {
    if constexpr (std::is_same_v<Key, F64>)
      return splat(-kInfinity);
    else
      return splat_int(std::numeric_limits<int64_t>::min());
  }
  static Mask beats(Key a, Key b) { return a > b; }
  template <class V>
  static V best(V value, V so_far) {
    return greater(value, so_far);
  }
};

template <class Order>
struct Extremum {
  using Key = typename Order::Vector;
  static constexpr Reads kReads = std::is_same_v<Key, F64> ? Reads::kValue : Reads::kAll;

  Key value = Order::worst();
  F64 count{};

  void push(const Sample& sample) {
    const Mask present = sample.has<Key>();
    const Key best = Order::best(sample.key<Key>(), value);
    value = std::is_same_v<Key, F64> ? best : select(present, best, value);
    count = count_where(present, count);
  }
  void merge(const Extremum& later) {
    value = Order::best(later.value, value);
    count += later.count;
  }
  F64 result(const Settings& settings) const {
    return nan_unless(count >= settings.least_for_pick, std::bit_cast<F64>(value));
  }

  // Comparing loses nothing in float32, where a vector holds twice the lanes.
  struct Narrow {
    F32 best = static_cast<float>(Order::worst()[0]) - F32{};
    decltype(F32{} < F32{}) counts{};

    void push(F32 values) {
      best = Order::best(values, best);
      counts = values == values ? counts + 1 : counts;
    }
    template <size_t kHalf>
    Extremum widened() const {
      return {convert<double>(half_of<kHalf>(best)), convert<double>(half_of<kHalf>(counts))};
    }
  };
};

// Where the extremum is. Of equals, the least position wins.
template <class Order>
struct ArgExtremum {
  using Key = typename Order::Vector;
  static constexpr Reads kReads = std::is_same_v<Key, F64> ? Reads::kValueAndPosition : Reads::kAll;

  // Finds the extremum alone, which is quicker.
  using Screen = Extremum<Order>;

  Key value = Order::worst();
  F64 position = splat(kInfinity);

  bool could_take(Key candidate) const { return !any(Order::beats(value, candidate)); }
  void push(const Sample& sample) {
    if constexpr (std::is_same_v<Key, F64>) {
      merge({sample.x, sample.position});  // NaN neither wins nor ties.
    } else {
      const Mask present = sample.has<Key>();
      merge({select(present, sample.key<Key>(), Order::worst()),
             select(present, sample.position, splat(kInfinity))});
    }
  }
  void merge(const ArgExtremum& other) {
    position = select(other.value == value, lesser(other.position, position), position);
    position = select(Order::beats(other.value, value), other.position, position);
    value = Order::best(other.value, value);
  }
  F64 result(const Settings&) const { return select(position < kInfinity, position, splat(-1)); }
};

// The same for windows, where the newest of equals wins and too few values give NaN. It is told
// the order of its samples, and so need not compare their positions.
template <class Order>
struct NewestExtremum {
  using Key = typename Order::Vector;

  Key value = Order::worst();
  // Meaningless while the count is 0.
  F64 position{};
  F64 count{};

  void push(const Sample& sample) {
    take(sample, sample.has<Key>() & ~Order::beats(value, sample.key<Key>()));
  }
  void push_earlier(const Sample& sample) {
    take(sample, Order::beats(candidate(sample), value) | (count == 0));
  }
  void merge(const NewestExtremum& later) {
    const Mask stays = Order::beats(value, later.value) | (later.count == 0);
    position = select(stays, position, later.position);
    value = Order::best(later.value, value);
    count += later.count;
  }
  F64 result(const Settings& settings) const {
    return nan_unless(count >= settings.least_for_pick, position);
  }

 private:
  // The sample's key, or one that beats nothing if the sample is skipped. A float NaN already beats
  // nothing.
  static Key candidate(const Sample& sample) {
    if constexpr (std::is_same_v<Key, F64>) return sample.key<Key>();
    return select(sample.has<Key>(), sample.key<Key>(), Order::worst());
  }
  void take(const Sample& sample, Mask wins) {
    position = select(wins, sample.position, position);
    value = Order::best(candidate(sample), value);
    count = count_where(sample.has<Key>(), count);
  }
};

// The first or last value, of any type, among those that `y` does not skip.
template <class Order>
struct Edge {
  F64 value = splat(kNaN);
  F64 position = Order::worst();

  void push(const Sample& sample) {
    merge({sample.x, nan_unless(is_present(sample.y), sample.position)});
  }
  void merge(const Edge& other) {
    value = select(Order::beats(other.position, position), other.value, value);
    position = Order::best(other.position, position);
  }
  F64 result(const Settings&) const { return value; }
};

// The latest value and the number of gaps since: a fill with a limit needs no second scan.
struct Fill {
  static constexpr Reads kReads = Reads::kValue;

  F64 value = splat(kNaN);
  F64 gaps{};

  void push(const Sample& sample) {
    const Mask present = is_present(sample.x);
    value = select(present, sample.x, value);
    gaps = select(present, F64{}, gaps + 1);
  }
  void merge(const Fill& later) {
    const Mask present = is_present(later.value);
    value = select(present, later.value, value);
    gaps = select(present, later.gaps, gaps + later.gaps);
  }
  F64 result(const Settings& settings) const { return nan_unless(gaps <= settings.limit, value); }

  struct NarrowScan {
    F32 value;
    F32 gaps;

    // A float32 count of gaps stops growing at 2^24, so the limit must be below that.
    static bool suits(const Settings& settings) { return settings.limit < 0x1p24; }
    F32 next(F32 values, const Settings& settings) {
      const auto missing = values != values;
      value = missing ? value : values;
      gaps = missing ? gaps + 1 : F32{};
      return gaps <= static_cast<float>(settings.limit) ? value : static_cast<float>(kNaN) - F32{};
    }
  };
};

}  // namespace lazarr::LAZARR_TARGET
