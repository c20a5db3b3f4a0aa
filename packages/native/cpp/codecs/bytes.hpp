#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <memory>
#include <span>

#include "core/error.hpp"
#include "runtime/buffer_pool.hpp"

namespace lazarr::codecs {

static_assert(std::endian::native == std::endian::little);

using Bytes = std::span<const std::byte>;
using MutableBytes = std::span<std::byte>;
using Pool = std::shared_ptr<BufferPool>;

// From `begin` up to, but not including, `end`.
struct ByteRange {
  size_t begin = 0;
  size_t end = SIZE_MAX;
};

inline void check_data(bool holds, const char* message) {
  if (!holds) [[unlikely]] {
    fail(Code::kCorruptData, message);
  }
}

inline constexpr const char* kTruncated = "it is truncated";
inline constexpr const char* kTooLong = "it decodes to more bytes than the chunk has";

template <class T>
T read_value(const std::byte* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class T>
void write_value(std::byte* to, T value) {
  std::memcpy(to, &value, sizeof value);
}

// Returns the number of bytes copied.
inline size_t copy_bytes(Bytes source, std::byte* target) {
  if (!source.empty()) std::memcpy(target, source.data(), source.size());
  return source.size();
}

// Reads stored bytes in order, and refuses to run past their end.
class ByteReader {
 public:
  explicit ByteReader(Bytes bytes) : rest_(bytes) {}

  Bytes rest() const { return rest_; }
  bool done() const { return rest_.empty(); }

  Bytes take(size_t count) {
    check_data(count <= rest_.size(), kTruncated);
    const Bytes taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }

  template <class T = uint8_t>
  T next() {
    return read_value<T>(take(sizeof(T)).data());
  }

 private:
  Bytes rest_;
};

}  // namespace lazarr::codecs
