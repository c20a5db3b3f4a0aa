#include "simd/target.hpp"

#if defined(__x86_64__)
#include <cpuid.h>
#endif

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string>

#include "core/error.hpp"

namespace lazarr {
namespace {

constexpr std::array kTargets{Target::kBaseline, Target::kAvx2, Target::kAvx512};
constexpr std::array<std::string_view, 3> kNames{"baseline", "avx2", "avx512"};

#if defined(__x86_64__)
bool has_all(unsigned word, unsigned bits) { return (word & bits) == bits; }

// Not by __builtin_cpu_supports, which needs a run-time library that not every toolchain has.
size_t count_supported() {
  unsigned eax, ebx, ecx, edx;
  if (!__get_cpuid(1, &eax, &ebx, &ecx, &edx)) return 1;
  if (!has_all(ecx, bit_OSXSAVE | bit_AVX | bit_FMA | bit_POPCNT)) return 1;
  // The registers that the operating system saves when it switches threads.
  unsigned saved;
  asm("xgetbv" : "=a"(saved), "=d"(edx) : "c"(0));
  constexpr unsigned kAvxRegisters = 0x06, kAvx512Registers = 0xe6;
  if (!has_all(saved, kAvxRegisters) || !__get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx)) return 1;
  if (!has_all(ebx, bit_AVX2 | bit_BMI | bit_BMI2)) return 1;
  const bool avx512 = has_all(ebx, bit_AVX512F | bit_AVX512DQ | bit_AVX512BW | bit_AVX512VL);
  return avx512 && has_all(saved, kAvx512Registers) ? 3 : 2;
}
#else
size_t count_supported() { return 1; }
#endif

Target choose_target() {
  const auto supported = supported_targets();
  const char* cap = std::getenv("LAZARR_SIMD");
  if (cap == nullptr || *cap == '\0') return supported.back();
  const auto named = std::ranges::find(kNames, cap);
  check_argument(named != kNames.end(), "LAZARR_SIMD must be baseline, avx2 or avx512");
  return std::clamp(kTargets[static_cast<size_t>(named - kNames.begin())], supported.front(),
                    supported.back());
}

}  // namespace

std::span<const Target> supported_targets() {
  const auto supported = std::span(kTargets).first(count_supported());
#if defined(LAZARR_ONLY_TARGET)
#define LAZARR_TEXT(name) #name
#define LAZARR_TEXT_OF(macro) LAZARR_TEXT(macro)
  const auto only = std::ranges::find(supported, LAZARR_TEXT_OF(LAZARR_ONLY_TARGET), name_of);
  if (only == supported.end()) fail(Code::kUnsupported, "it was compiled for another processor");
  return {only, 1};
#else
  return supported;
#endif
}

Target active_target() {
  static const Target target = choose_target();
  return target;
}

std::string_view name_of(Target target) { return kNames[static_cast<size_t>(target)]; }

}  // namespace lazarr
