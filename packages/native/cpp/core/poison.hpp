#pragma once

// Tells AddressSanitizer which parts of a pool or an arena are in use. To it each is one large
// allocation, in which no overrun would show. In other builds all of this costs nothing.

#include <cstddef>

#if defined(__SANITIZE_ADDRESS__)
#define LAZARR_ADDRESS_SANITIZER
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define LAZARR_ADDRESS_SANITIZER
#endif
#endif

#ifdef LAZARR_ADDRESS_SANITIZER
#include <sanitizer/asan_interface.h>
#endif

namespace lazarr {

#ifdef LAZARR_ADDRESS_SANITIZER
inline constexpr bool kChecksAddresses = true;
inline void poison(const void* start, size_t bytes) { __asan_poison_memory_region(start, bytes); }
// Also fills the memory with junk, so that a result that relies on its old contents comes out
// wrong.
inline void unpoison(void* start, size_t bytes) {
  constexpr size_t kMostJunk = 1 << 20;
  __asan_unpoison_memory_region(start, bytes);
  __builtin_memset(start, 0x5a, bytes < kMostJunk ? bytes : kMostJunk);
}
#else
inline constexpr bool kChecksAddresses = false;
inline void poison(const void*, size_t) {}
inline void unpoison(void*, size_t) {}
#endif

// The bytes to leave poisoned after each part of an arena. Vectors stay aligned.
inline constexpr size_t kRedZone = kChecksAddresses ? 64 : 0;

}  // namespace lazarr
