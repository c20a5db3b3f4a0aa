// The steps that work on elements: numcodecs' filters, and the way to native types.
#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <limits>
#include <type_traits>

#include "codecs/steps/elements.hpp"
#include "codecs/steps/step.hpp"

namespace lazarr::codecs {
namespace {

template <class T>
void store_doubles(const double* tile, size_t count, std::byte* elements) {
  for (size_t at = 0; at < count; ++at) {
    if constexpr (std::is_integral_v<T>) {
      using Limits = std::numeric_limits<T>;
      const double whole = std::trunc(tile[at]);
      check_data(whole >= double(Limits::min()) && whole < double(Limits::max()) + 1,
                 "a filter gives a value that the array's type cannot hold");
    }
    write_value(elements + at * sizeof(T), static_cast<T>(tile[at]));
  }
}

Step convert_integers_step(std::string_view from, std::string_view to) {
  return with_integer_type(from, [to]<class From>(From) {
    return with_integer_type(to, []<class To>(To) {
      using Bits = std::make_unsigned_t<To>;
      return map_step<From>([](From value) { return static_cast<Bits>(value); });
    });
  });
}

}  // namespace

Step swap_bytes_step(size_t width) {
  if (width == 2) return map_step<uint16_t>([](uint16_t bits) { return __builtin_bswap16(bits); });
  if (width == 4) return map_step<uint32_t>([](uint32_t bits) { return __builtin_bswap32(bits); });
  check_argument(width == 8, "only 2, 4 or 8 bytes can be swapped");
  return map_step<uint64_t>([](uint64_t bits) { return __builtin_bswap64(bits); });
}

Step normalise_bools_step() {
  return map_step<uint8_t>([](uint8_t value) { return static_cast<uint8_t>(value != 0); });
}

Step unpack_bits_step() {
  return [](const StepCall& call) -> Bytes {
    ByteReader reader(call.input);
    const size_t padding = reader.next();
    const Bytes bits = reader.rest();
    check_data(padding < 8 && padding <= 8 * bits.size(), "its packed bits are damaged");
    const size_t count = 8 * bits.size() - padding;
    check_data(count <= call.output.size(), kTooLong);
    for (size_t at = 0; at < count; ++at) {
      call.output[at] = bits[at / 8] >> (7 - at % 8) & std::byte{1};
    }
    return call.output.first(count);
  };
}

Step undo_delta_step(std::string_view type) {
  return with_element_type(type, []<class T>(T) {
    if constexpr (std::is_integral_v<T>) {
      using Bits = std::make_unsigned_t<T>;
      return map_step<Bits>([sum = Bits{0}](Bits step) mutable { return sum += step; });
    } else {
      return map_step<T>([sum = T{-0.0}](T step) mutable { return sum += step; });
    }
  });
}

Step convert_step(std::string_view from, std::string_view to, double scale, double offset) {
  const bool scales = scale != 1 || offset != 0;
  if (!scales && !from.starts_with("float") && !to.starts_with("float")) {
    return convert_integers_step(from, to);
  }
  const auto source = DoubleLoader::of(from);
  const size_t width = DoubleLoader::of(to).width;
  const auto store = with_element_type(to, []<class T>(T) { return &store_doubles<T>; });
  const bool single = from == "float32";  // NumPy then calculates in float32 too.
  return [=](const StepCall& call) -> Bytes {
    const size_t count = count_elements(call, source.width, width);
    std::array<double, kTileLength> room;
    for (size_t at = 0; at < count; at += kTileLength) {
      const auto tile = std::span(room).first(std::min(kTileLength, count - at));
      source.load(&call.input[at * source.width], tile.size(), tile.data());
      if (scales && single) {
        for (double& value : tile) value = float(value) / float(scale) + float(offset);
      } else if (scales) {
        for (double& value : tile) value = value / scale + offset;
      }
      store(tile.data(), tile.size(), &call.output[at * width]);
    }
    return call.output.first(count * width);
  };
}

Step months_to_days_step(size_t months) {
  return map_step<int64_t>([months](int64_t count) {
    if (count == std::numeric_limits<int64_t>::min()) return count;
    check_data(std::abs(double(count) * double(months)) < 1e15, "a date is out of range");
    // The calendar repeats every 400 years, which keeps the year within std::chrono's range.
    constexpr int64_t kCycleMonths = 4800, kCycleDays = 146'097;
    const int64_t total = count * static_cast<int64_t>(months);
    const auto month = std::chrono::year{1970} / 1 + std::chrono::months(total % kCycleMonths);
    return total / kCycleMonths * kCycleDays +
           std::chrono::sys_days(month / 1).time_since_epoch().count();
  });
}

}  // namespace lazarr::codecs
