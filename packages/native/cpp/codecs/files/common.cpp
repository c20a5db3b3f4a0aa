#include "codecs/files/common.hpp"

#include <atomic>
#include <chrono>
#include <random>

namespace lazarr::codecs {
namespace {

// The finaliser of SplitMix64.
uint64_t mixed(uint64_t bits) {
  bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
  return bits ^ bits >> 31;
}

}  // namespace

void fail_to(const char* action, const std::string& reason, bool is_disk_full) {
  fail(Code::kIo, std::string("cannot ") + action +
                      " it: " + (is_disk_full ? "the disk is full: " : "") + reason);
}

std::string temporary_name() {
  static std::atomic<uint64_t> next = [] {
    std::random_device random;
    return uint64_t{random()} << 32 | random();
  }();
  return ".lazarr-" + std::to_string(next++) + ".tmp";
}

FileVersion version_from(std::initializer_list<int64_t> numbers, int64_t seconds,
                         int64_t nanoseconds) {
  // On a file system that keeps no fractions of a second, a young file could change unseen.
  const auto now = std::chrono::system_clock::to_time_t(std::chrono::system_clock::now());
  if (nanoseconds == 0 && now - seconds <= 2) return kUnknownVersion;
  uint64_t hash = 0;
  for (const int64_t part : numbers) hash = mixed(hash + static_cast<uint64_t>(part));
  for (const int64_t part : {seconds, nanoseconds})
    hash = mixed(hash + static_cast<uint64_t>(part));
  return {static_cast<double>(hash >> 12 | 1),
          1e3 * static_cast<double>(seconds) + 1e-6 * static_cast<double>(nanoseconds)};
}

}  // namespace lazarr::codecs
