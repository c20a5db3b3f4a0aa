#pragma once

// Vectors of the target's own width, on the compiler's vector extensions. Arithmetic, comparison
// and indexing are built in; this header adds the rest. Only cpp/kernels may include it.

#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <utility>

#if defined(__x86_64__)
// GCC 12 takes the intrinsics' deliberately undefined operands for mistakes.
#pragma GCC diagnostic push
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#pragma GCC diagnostic ignored "-Wuninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#if defined(__AVX512F__)
#define LAZARR_VECTOR_BYTES 64
#define LAZARR_X86(name) _mm512_##name
#elif defined(__AVX2__)
#define LAZARR_VECTOR_BYTES 32
#define LAZARR_X86(name) _mm256_##name
#else
#define LAZARR_VECTOR_BYTES 16
#if defined(__x86_64__)
#define LAZARR_X86(name) _mm_##name
#endif
#endif

#define LAZARR_INLINE [[gnu::always_inline]] inline
// The same for a lambda.
#define LAZARR_LAMBDA_INLINE __attribute__((always_inline))

namespace lazarr::LAZARR_TARGET {

inline constexpr size_t kVectorBytes = LAZARR_VECTOR_BYTES;
// The lanes in a vector of 8-byte values.
inline constexpr size_t kWidth = kVectorBytes / 8;

inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

template <class T, size_t kLanes>
struct VectorOf {
  typedef T Type __attribute__((vector_size(sizeof(T) * kLanes)));
};
template <class T, size_t kLanes = kWidth>
using Vector = typename VectorOf<T, kLanes>::Type;

using F64 = Vector<double>;
using I64 = Vector<int64_t>;
using U64 = Vector<uint64_t>;
// A whole register of float32, which has the lanes of two other vectors.
using F32 = Vector<float, 2 * kWidth>;
// What a comparison gives: all ones where it holds, zero elsewhere.
using Mask = decltype(F64{} < F64{});

template <class V = F64>
LAZARR_INLINE V load(const void* from) {
  V vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

template <class V>
LAZARR_INLINE void store(void* to, V vector) {
  std::memcpy(to, &vector, sizeof vector);
}

// Subtracting zero broadcasts, and unlike adding it keeps the sign of a zero.
LAZARR_INLINE F64 splat(double value) { return value - F64{}; }
LAZARR_INLINE I64 splat_int(int64_t value) { return value - I64{}; }

LAZARR_INLINE I64 lane_indices() {
  I64 indices;
  for (size_t lane = 0; lane < kWidth; ++lane) indices[lane] = static_cast<int64_t>(lane);
  return indices;
}

// Holds in the first `count` lanes.
LAZARR_INLINE Mask first_lanes(size_t count) {
  return lane_indices() < splat_int(static_cast<int64_t>(count));
}

template <class V>
LAZARR_INLINE V select(Mask mask, V if_true, V if_false) {
#if LAZARR_VECTOR_BYTES == 16
  // SSE2 cannot test 64-bit lanes, so `?:` would go lane by lane.
  return std::bit_cast<V>((mask & std::bit_cast<Mask>(if_true)) |
                          (~mask & std::bit_cast<Mask>(if_false)));
#else
  return mask ? if_true : if_false;
#endif
}

LAZARR_INLINE bool any(Mask mask) {
#if defined(__AVX512F__)
  return _mm512_movepi64_mask(std::bit_cast<__m512i>(mask)) != 0;
#elif defined(LAZARR_X86)
  return LAZARR_X86(movemask_pd)(std::bit_cast<F64>(mask)) != 0;
#elif defined(__aarch64__)
  return vmaxvq_u32(std::bit_cast<uint32x4_t>(mask)) != 0;
#else
  return (mask[0] | mask[1]) != 0;
#endif
}

LAZARR_INLINE Mask is_present(F64 value) { return value == value; }
LAZARR_INLINE Mask is_nan(F64 value) { return value != value; }

// Both give `fallback` where either operand is NaN.
LAZARR_INLINE F64 lesser(F64 value, F64 fallback) {
#if defined(LAZARR_X86)
  return LAZARR_X86(min_pd)(value, fallback);
#else
  return select(value < fallback, value, fallback);
#endif
}

LAZARR_INLINE F64 greater(F64 value, F64 fallback) {
#if defined(LAZARR_X86)
  return LAZARR_X86(max_pd)(value, fallback);
#else
  return select(value > fallback, value, fallback);
#endif
}

LAZARR_INLINE F32 lesser(F32 value, F32 fallback) {
#if defined(LAZARR_X86)
  return LAZARR_X86(min_ps)(value, fallback);
#else
  return value < fallback ? value : fallback;
#endif
}

LAZARR_INLINE F32 greater(F32 value, F32 fallback) {
#if defined(LAZARR_X86)
  return LAZARR_X86(max_ps)(value, fallback);
#else
  return value > fallback ? value : fallback;
#endif
}

LAZARR_INLINE I64 lesser(I64 a, I64 b) { return select(a < b, a, b); }
LAZARR_INLINE I64 greater(I64 a, I64 b) { return select(a > b, a, b); }

LAZARR_INLINE F64 abs(F64 value) {
  return std::bit_cast<F64>(std::bit_cast<I64>(value) & std::numeric_limits<int64_t>::max());
}

// Applies a scalar function lane by lane.
template <class Function, class V, class... More>
LAZARR_INLINE V each_lane(Function function, V first, More... more) {
  V result{};
  for (size_t lane = 0; lane < kWidth; ++lane) result[lane] = function(first[lane], more[lane]...);
  return result;
}

LAZARR_INLINE F64 sqrt(F64 value) {
#if defined(LAZARR_X86)
  return LAZARR_X86(sqrt_pd)(value);
#elif defined(__aarch64__)
  return vsqrtq_f64(value);
#else
  return each_lane([](double x) { return std::sqrt(x); }, value);
#endif
}

// The lower (0) or upper (1) half of a vector of 2 * kWidth lanes.
template <size_t kHalf, class V>
LAZARR_INLINE auto half_of(V vector) {
  return [=]<size_t... kLane>(std::index_sequence<kLane...>) {
    return __builtin_shufflevector(vector, vector, (kHalf * kWidth + kLane)...);
  }(std::make_index_sequence<kWidth>());
}

// Converts each lane as a cast would.
template <class To, class From>
LAZARR_INLINE Vector<To> convert(From value) {
  // GCC splits this conversion in halves when left to itself.
#if defined(__AVX2__)
  if constexpr (std::is_same_v<From, Vector<float>> && std::is_same_v<To, double>) {
    return LAZARR_X86(cvtps_pd)(value);
  }
#endif
  return __builtin_convertvector(value, Vector<To>);
}

// The nearest values that a float32 can hold.
inline F64 to_float32(F64 value) { return convert<double>(convert<float>(value)); }

}  // namespace lazarr::LAZARR_TARGET
