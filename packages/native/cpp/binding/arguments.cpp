#include "binding/arguments.hpp"

namespace lazarr::binding {
namespace {

size_t element_size(napi_typedarray_type type) {
  switch (type) {
    case napi_int8_array:
    case napi_uint8_array:
    case napi_uint8_clamped_array:
      return 1;
    case napi_int16_array:
    case napi_uint16_array:
      return 2;
    case napi_int32_array:
    case napi_uint32_array:
    case napi_float32_array:
      return 4;
    case napi_float64_array:
    case napi_bigint64_array:
    case napi_biguint64_array:
      return 8;
    default:
      fail(Code::kUnsupported, "this kind of typed array is not supported");
  }
}

}  // namespace

TypedMemory typed_memory(Napi::Value value) {
  auto type = static_cast<napi_typedarray_type>(15);  // Node 20 leaves it be for kinds it lacks.
  size_t length = 0;
  size_t offset = 0;
  void* data = nullptr;
  const napi_status status =
      napi_get_typedarray_info(value.Env(), value, &type, &length, &data, nullptr, &offset);
  check_argument(status == napi_ok, "expected a typed array");
  if (length == 0) return {type, {}, nullptr};
  auto* bytes = static_cast<std::byte*>(data);
  return {type, {bytes, length * element_size(type)}, bytes - offset};
}

std::span<double> float64_memory(Napi::Value value) {
  const TypedMemory memory = typed_memory(value);
  check_argument(memory.type == napi_float64_array, "expected a Float64Array");
  return {reinterpret_cast<double*>(memory.bytes.data()), memory.bytes.size() / sizeof(double)};
}

double number_argument(Napi::Value value) {
  check_argument(value.IsNumber(), "expected a number");
  return value.As<Napi::Number>().DoubleValue();
}

std::string string_argument(Napi::Value value) {
  check_argument(value.IsString(), "expected a string");
  return value.As<Napi::String>().Utf8Value();
}

std::vector<Napi::Value> list_argument(Napi::Value value) {
  check_argument(value.IsArray(), "expected an array");
  const auto array = value.As<Napi::Array>();
  const uint32_t length = array.Length();
  check_argument(length <= (1 << 24), "an array is too long");
  std::vector<Napi::Value> items;
  items.reserve(length);
  for (uint32_t index = 0; index < length; ++index) items.push_back(array.Get(index));
  return items;
}

Napi::Object object_argument(Napi::Value value) {
  check_argument(value.IsObject(), "expected an object");
  return value.As<Napi::Object>();
}

}  // namespace lazarr::binding
