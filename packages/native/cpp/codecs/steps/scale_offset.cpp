// The codec `scale_offset`, whose arithmetic is that of the elements' own type.
#include "codecs/steps/rounding.hpp"
#include "codecs/steps/step.hpp"

namespace lazarr::codecs {
namespace {

template <std::floating_point T>
Step scaling_step(T scale, T offset, bool encodes) {
  if (encodes) return map_step<T>([=](T value) { return (value - offset) * scale; });
  return map_step<T>([=](T value) { return value / scale + offset; });
}

// A double has more than twice the digits of a float16, so rounding its result is exact.
Step scaling_step(Half half_scale, Half half_offset, bool encodes) {
  return map_step<Half>([=, scale = double(half_scale), offset = double(half_offset)](Half half) {
    const auto rounded = [](double exact) {
      return narrowed<Half>(round_to_precision<Half>(exact, Rounding::kNearestEven));
    };
    const auto value = double(half);
    return rounded(encodes ? double(rounded(value - offset)) * scale
                           : double(rounded(value / scale)) + offset);
  });
}

template <std::integral T>
Step scaling_step(T scale, T offset, bool encodes) {
  check_argument(scale != 0, "the scale is 0");
  return map_step<T>([=](T value) {
    T result;
    bool overflows;
    if (std::is_signed_v<T> && scale == T(-1)) {
      // This is its own inverse, and the least value of the type cannot be divided by -1.
      overflows = __builtin_sub_overflow(offset, value, &result);
    } else if (encodes) {
      overflows = __builtin_sub_overflow(value, offset, &result) ||
                  __builtin_mul_overflow(result, scale, &result);
    } else {
      check_data(value % scale == 0, "scale_offset meets a value that is no multiple of its scale");
      overflows = __builtin_add_overflow(value / scale, offset, &result);
    }
    check_data(!overflows, "scale_offset gives a value that is out of range");
    return result;
  });
}

}  // namespace

Step scale_offset_step(std::string_view type, Bytes scale_and_offset, bool encodes) {
  return with_stored_type(type, [&]<class T>(T) {
    check_argument(scale_and_offset.size() == 2 * sizeof(T), "expected a scale and an offset");
    return scaling_step(read_value<T>(&scale_and_offset[0]),
                        read_value<T>(&scale_and_offset[sizeof(T)]), encodes);
  });
}

}  // namespace lazarr::codecs
