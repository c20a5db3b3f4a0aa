#pragma once

#include <string_view>

#include "codecs/steps/step.hpp"

namespace lazarr::codecs {

// IEEE 754 binary16. Arithmetic on it goes through double.
struct Half {
  uint16_t bits;

  explicit operator double() const {
    const uint32_t magnitude = (bits & 0x7fffu) << 13;
    // Multiplying moves the exponent's bias, and gets subnormal values right too.
    const float value = magnitude >= 0x0f800000 ? std::bit_cast<float>(magnitude | 0x7f800000)
                                                : std::bit_cast<float>(magnitude) * 0x1p112f;
    return bits & 0x8000 ? -value : value;
  }
};

// Calls `visit` with a value of the type that this name stands for.
template <class Visit>
auto with_integer_type(std::string_view name, Visit visit) {
  if (name == "int8") return visit(int8_t{});
  if (name == "int16") return visit(int16_t{});
  if (name == "int32") return visit(int32_t{});
  if (name == "int64") return visit(int64_t{});
  if (name == "uint8" || name == "bool") return visit(uint8_t{});
  if (name == "uint16") return visit(uint16_t{});
  if (name == "uint32") return visit(uint32_t{});
  check_argument(name == "uint64", "unknown element type");
  return visit(uint64_t{});
}

template <class Visit>
auto with_element_type(std::string_view name, Visit visit) {
  if (name == "float32") return visit(float{});
  if (name == "float64") return visit(double{});
  return with_integer_type(name, visit);
}

template <class Visit>
auto with_stored_type(std::string_view name, Visit visit) {
  return name == "float16" ? visit(Half{}) : with_element_type(name, visit);
}

inline size_t count_elements(const StepCall& call, size_t input_width, size_t output_width) {
  const size_t count = call.input.size() / input_width;
  check_data(count * input_width == call.input.size(), "it ends within an element");
  check_data(count * output_width <= call.output.size(), kTooLong);
  return count;
}

// Each call gets its own copy of `map`, which may therefore keep a running state.
template <class From, class Map>
Step map_step(Map map) {
  return [map](const StepCall& call) -> Bytes {
    Map running = map;
    constexpr size_t kWidth = sizeof(running(From{}));
    const size_t count = count_elements(call, sizeof(From), kWidth);
    const std::byte* __restrict input = call.input.data();
    std::byte* __restrict output = call.output.data();
    for (size_t at = 0; at < count; ++at) {
      write_value(output + at * kWidth, running(read_value<From>(input + at * sizeof(From))));
    }
    return call.output.first(count * kWidth);
  };
}

// Conversions go through a tile of doubles, so that n types need 2n loops and not n * n.
inline constexpr size_t kTileLength = 512;

struct DoubleLoader {
  size_t width;
  void (*load)(const std::byte* elements, size_t count, double* tile);

  static DoubleLoader of(std::string_view type) {
    const auto make = []<class T>(T) {
      return DoubleLoader{sizeof(T), [](const std::byte* elements, size_t count, double* tile) {
                            for (size_t at = 0; at < count; ++at) {
                              tile[at] = double(read_value<T>(elements + at * sizeof(T)));
                            }
                          }};
    };
    return with_stored_type(type, make);
  }
};

}  // namespace lazarr::codecs
