// The compiler makes vectors of the first two loops.
#include "kernels/lists/lists.hpp"

#include <cstring>

#include "core/strided.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

template <class Float>
size_t flag_as(const std::byte* values, std::span<uint8_t> flags) {
  size_t count = 0;
  for (size_t at = 0; at < flags.size(); ++at) {
    Float value;
    std::memcpy(&value, values + at * sizeof value, sizeof value);
    count += flags[at] = value == value;
  }
  return count;
}

}  // namespace

Int32Range range_of(std::span<const int32_t> values) {
  int32_t least = INT32_MAX;
  int32_t greatest = INT32_MIN;
  for (const int32_t value : values) {
    least = value < least ? value : least;
    greatest = value > greatest ? value : greatest;
  }
  return {least, greatest};
}

size_t flag_present(const std::byte* values, size_t size, std::span<uint8_t> flags) {
  return size == sizeof(float) ? flag_as<float>(values, flags) : flag_as<double>(values, flags);
}

size_t copy_flagged(const std::byte* source, size_t size, std::span<const uint8_t> flags,
                    std::byte* target) {
  size_t count = 0;
  with_element_size(size, [&](auto bytes) {
    size_t kept = 0;
    // Each element is stored, and then overwritten unless it is kept, which needs no branch.
    for (size_t at = 0; at < flags.size(); ++at) {
      const bool is_kept = flags[at] != 0;
      std::memmove(target + kept * bytes, source + at * bytes, bytes);
      kept += is_kept;
    }
    count = kept;
  });
  return count;
}

}  // namespace lazarr::LAZARR_TARGET
