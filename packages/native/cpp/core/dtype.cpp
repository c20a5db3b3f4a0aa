#include "core/dtype.hpp"

#include <algorithm>
#include <array>

namespace lazarr {

DType parse_dtype(std::string_view name) {
  constexpr std::array<std::string_view, 10> kNames{"int8",    "int16",  "int32",  "int64",
                                                    "uint8",   "uint16", "uint32", "uint64",
                                                    "float32", "float64"};
  if (name == "bool") return DType::kUint8;
  const auto found = std::ranges::find(kNames, name);
  check_argument(found != kNames.end(), "unknown dtype");
  return static_cast<DType>(found - kNames.begin());
}

}  // namespace lazarr
