#pragma once

#include "simd/vector.hpp"

namespace lazarr::LAZARR_TARGET::elementwise {

template <double (*kFunction)(double)>
F64 unary(F64 a) {
  return each_lane(kFunction, a);
}

template <double (*kFunction)(double, double)>
F64 binary(F64 a, F64 b) {
  return each_lane(kFunction, a, b);
}

}  // namespace lazarr::LAZARR_TARGET::elementwise
