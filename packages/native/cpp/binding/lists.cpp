#include "kernels/lists/lists.hpp"

#include <algorithm>

#include "binding/arguments.hpp"
#include "binding/errors.hpp"
#include "binding/exports.hpp"

namespace lazarr::binding {
namespace {

// A flag for each of `values`.
std::span<uint8_t> flags_for(const TypedMemory& values, Napi::Value array) {
  const TypedMemory flags = typed_memory(array);
  check_argument(flags.dtype == DType::kUint8 &&
                     flags.bytes.size() == values.bytes.size() / size_of(values.dtype),
                 "expected a byte for each value");
  return {reinterpret_cast<uint8_t*>(flags.bytes.data()), flags.bytes.size()};
}

// (values, range)
Napi::Value int32_range(const Napi::CallbackInfo& info) {
  const auto [dtype, bytes, _] = typed_memory(info[0]);
  const std::span<double> range = float64_memory(info[1]);
  check_argument(dtype == DType::kInt32 && range.size() == 2,
                 "expected int32, and room for two values");
  const std::span values(reinterpret_cast<const int32_t*>(bytes.data()),
                         bytes.size() / sizeof(int32_t));
  std::ranges::copy(LAZARR_DISPATCH(range_of)(values), range.begin());
  return info.Env().Undefined();
}

// (values, flags)
Napi::Value flag_present_values(const Napi::CallbackInfo& info) {
  const TypedMemory values = typed_memory(info[0]);
  check_argument(values.dtype == DType::kFloat32 || values.dtype == DType::kFloat64,
                 "expected floats");
  const size_t count = LAZARR_DISPATCH(flag_present)(values.bytes.data(), size_of(values.dtype),
                                                     flags_for(values, info[1]));
  return Napi::Number::New(info.Env(), static_cast<double>(count));
}

// (source, flags, target)
Napi::Value copy_flagged_values(const Napi::CallbackInfo& info) {
  const TypedMemory source = typed_memory(info[0]);
  const TypedMemory target = typed_memory(info[2]);
  check_argument(target.bytes.size() >= source.bytes.size(), "the target is too short");
  const size_t count = LAZARR_DISPATCH(copy_flagged)(
      source.bytes.data(), size_of(source.dtype), flags_for(source, info[1]), target.bytes.data());
  return Napi::Number::New(info.Env(), static_cast<double>(count));
}

}  // namespace

void export_lists(Napi::Object exports) {
  export_function<int32_range>(exports, "int32Range");
  export_function<flag_present_values>(exports, "flagPresent");
  export_function<copy_flagged_values>(exports, "copyFlagged");
}

}  // namespace lazarr::binding
