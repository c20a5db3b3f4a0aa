#pragma once

#include <span>
#include <string_view>

namespace lazarr {

enum class Target { kBaseline, kAvx2, kAvx512 };

// The targets that were compiled and that this CPU can run, weakest first.
std::span<const Target> supported_targets();

// The strongest supported target that LAZARR_SIMD allows. Throws if that names no target.
Target active_target();

std::string_view name_of(Target target);

}  // namespace lazarr

// Declares a function that cpp/kernels defines once per target, and picks the active target's.
#if defined(__x86_64__) && !defined(LAZARR_ONLY_TARGET)
#define LAZARR_PER_TARGET(declaration) \
  namespace baseline {                 \
  declaration;                         \
  }                                    \
  namespace avx2 {                     \
  declaration;                         \
  }                                    \
  namespace avx512 {                   \
  declaration;                         \
  }
#define LAZARR_DISPATCH(function)                                                      \
  (::lazarr::active_target() == ::lazarr::Target::kAvx512 ? ::lazarr::avx512::function \
   : ::lazarr::active_target() == ::lazarr::Target::kAvx2 ? ::lazarr::avx2::function   \
                                                          : ::lazarr::baseline::function)
#else
#ifndef LAZARR_ONLY_TARGET
#define LAZARR_ONLY_TARGET baseline
#endif
#define LAZARR_PER_TARGET(declaration) \
  namespace LAZARR_ONLY_TARGET {       \
  declaration;                         \
  }
#define LAZARR_DISPATCH(function) (::lazarr::LAZARR_ONLY_TARGET::function)
#endif
