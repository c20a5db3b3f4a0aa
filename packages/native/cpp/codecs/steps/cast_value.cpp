// The codec `cast_value`. Elements are widened to int64, uint64 or double a tile at a time, which
// loses nothing, and then cast. So n types need 4n loops and not n * n.
#include <array>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "codecs/steps/rounding.hpp"
#include "codecs/steps/step.hpp"

namespace lazarr::codecs {
namespace {

enum class OutOfRange { kError, kClamp, kWrap };

struct CastModes {
  Rounding rounding;
  OutOfRange out_of_range;
};

constexpr const char* kCastOutOfRange = "cast_value gives a value that is out of range";

CastModes modes_of(const CastSettings& settings) {
  const std::string& rounding = settings.rounding;
  return {rounding == "nearest-away"       ? Rounding::kNearestAway
          : rounding == "towards-zero"     ? Rounding::kTowardsZero
          : rounding == "towards-positive" ? Rounding::kUp
          : rounding == "towards-negative" ? Rounding::kDown
                                           : Rounding::kNearestEven,
          settings.out_of_range == "clamp"  ? OutOfRange::kClamp
          : settings.out_of_range == "wrap" ? OutOfRange::kWrap
                                            : OutOfRange::kError};
}

template <class To, std::integral Wide>
To cast_to_integer(Wide value, CastModes modes) {
  using Limits = std::numeric_limits<To>;
  if (std::in_range<To>(value) || modes.out_of_range == OutOfRange::kWrap) {
    return static_cast<To>(value);
  }
  check_data(modes.out_of_range == OutOfRange::kClamp, kCastOutOfRange);
  return value > 0 ? Limits::max() : Limits::min();
}

template <class To>
To cast_to_integer(double value, CastModes modes) {
  using Limits = std::numeric_limits<To>;
  const double whole = round_to_whole(value, modes.rounding);
  if (whole >= double(Limits::min()) && whole < double(Limits::max()) + 1) {
    return static_cast<To>(whole);
  }
  check_data(std::isfinite(value), "cast_value meets NaN or an infinity, which is no integer");
  check_data(modes.out_of_range != OutOfRange::kError, kCastOutOfRange);
  if (modes.out_of_range == OutOfRange::kClamp) return value > 0 ? Limits::max() : Limits::min();
  const auto magnitude = static_cast<uint64_t>(std::fmod(std::abs(whole), 0x1p64));
  return static_cast<To>(whole < 0 ? 0 - magnitude : magnitude);
}

template <class To, class Wide>
To cast_to_float(Wide value, CastModes modes) {
  constexpr double kGreatest = FloatFormat<To>::kGreatest;
  if constexpr (std::is_same_v<To, float> && std::is_same_v<Wide, double>) {
    if (modes.rounding == Rounding::kNearestEven && std::abs(value) <= kGreatest) {
      return static_cast<float>(value);
    }
  }
  const double rounded = round_to_precision<To>(value, modes.rounding);
  if (std::abs(rounded) > kGreatest && std::isfinite(static_cast<double>(value))) {
    check_data(modes.out_of_range == OutOfRange::kClamp, kCastOutOfRange);
    return narrowed<To>(std::copysign(std::numeric_limits<double>::infinity(), rounded));
  }
  return narrowed<To>(rounded);
}

template <class Wide>
struct WideLoader {
  size_t width;
  void (*load)(const std::byte* elements, size_t count, Wide* tile);
};

template <class Wide, class From>
WideLoader<Wide> wide_loader() {
  return {sizeof(From), [](const std::byte* elements, size_t count, Wide* tile) {
            for (size_t at = 0; at < count; ++at) {
              tile[at] = Wide(read_value<From>(elements + at * sizeof(From)));
            }
          }};
}

// The values that `scalar_map` replaces. Of two entries for one value the first counts.
template <class Wide, class To>
class ScalarMap {
 public:
  ScalarMap(const CastSettings& settings, WideLoader<Wide> source) {
    const size_t count = settings.keys.size() / source.width;
    check_argument(settings.values.size() == count * sizeof(To), "expected a value for each key");
    std::vector<Wide> keys(count);
    source.load(settings.keys.data(), count, keys.data());
    for (size_t at = 0; at < count; ++at) {
      const auto value = read_value<To>(&settings.values[at * sizeof(To)]);
      if (keys[at] == keys[at]) {
        numbers_.emplace(keys[at], value);
      } else if (!for_nan_) {
        for_nan_ = value;
      }
    }
    if (numbers_.empty()) return;
    least_ = numbers_.begin()->first;
    greatest_ = numbers_.rbegin()->first;
  }

  const To* find(Wide value) const {
    if (value != value) return for_nan_ ? &*for_nan_ : nullptr;
    // Most maps are empty, or hold only a marker at one end of the range.
    if (numbers_.empty() || value < least_ || value > greatest_) return nullptr;
    const auto found = numbers_.find(value);
    return found == numbers_.end() ? nullptr : &found->second;
  }

 private:
  std::map<Wide, To> numbers_;
  std::optional<To> for_nan_;
  Wide least_{};
  Wide greatest_{};
};

template <class To, class Wide>
Step cast_step(WideLoader<Wide> source, const CastSettings& settings) {
  return [source, modes = modes_of(settings),
          map = ScalarMap<Wide, To>(settings, source)](const StepCall& call) -> Bytes {
    const size_t count = count_elements(call, source.width, sizeof(To));
    std::array<Wide, kTileLength> room;
    std::byte* output = call.output.data();
    for (size_t at = 0; at < count; at += kTileLength) {
      const auto tile = std::span(room).first(std::min(kTileLength, count - at));
      source.load(&call.input[at * source.width], tile.size(), tile.data());
      for (const Wide value : tile) {
        if (const To* mapped = map.find(value)) {
          write_value(output, *mapped);
        } else if constexpr (std::is_integral_v<To>) {
          write_value(output, cast_to_integer<To>(value, modes));
        } else {
          write_value(output, cast_to_float<To>(value, modes));
        }
        output += sizeof(To);
      }
    }
    return call.output.first(count * sizeof(To));
  };
}

template <class Wide>
Step cast_step_from(WideLoader<Wide> source, const CastSettings& settings) {
  return with_stored_type(settings.to,
                          [&]<class To>(To) { return cast_step<To>(source, settings); });
}

}  // namespace

Step cast_value_step(const CastSettings& settings) {
  return with_stored_type(settings.from, [&]<class From>(From) {
    using Integer = std::conditional_t<std::is_same_v<From, uint64_t>, uint64_t, int64_t>;
    using Wide = std::conditional_t<std::is_integral_v<From>, Integer, double>;
    return cast_step_from(wide_loader<Wide, From>(), settings);
  });
}

}  // namespace lazarr::codecs
