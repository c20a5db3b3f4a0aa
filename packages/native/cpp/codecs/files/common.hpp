#pragma once

// What the implementations of codecs/files.hpp for each system share.

#include <cstdint>
#include <initializer_list>
#include <limits>
#include <string>

#include "codecs/files.hpp"

namespace lazarr::codecs {

// Some systems refuse 2 GB in one call.
inline constexpr size_t kLargestTransfer = 1 << 30;

inline constexpr FileVersion kAbsentVersion{0, 0};
inline constexpr FileVersion kUnknownVersion{std::numeric_limits<double>::quiet_NaN(), 0};

// Throws IO. `reason` is the system's own text for the error.
[[noreturn]] void fail_to(const char* action, const std::string& reason, bool is_disk_full);

// A new name each time. zarr-io knows these names, and clears away what a killed process left.
std::string temporary_name();

// The version of a file that has these numbers, and last changed at that time since 1970.
FileVersion version_from(std::initializer_list<int64_t> numbers, int64_t seconds,
                         int64_t nanoseconds);

}  // namespace lazarr::codecs
