#pragma once

#include <cstddef>
#include <memory>
#include <span>

namespace lazarr {

inline constexpr size_t kHugePage = 2 << 20;

// Uninitialised memory, aligned for any vector. Large sizes come straight from the kernel, so
// that freeing them lowers the resident size at once, and start on a page, as direct I/O needs.
class Pages {
 public:
  static constexpr size_t kMappedFrom = 64 << 10;

  Pages() = default;
  // Throws MEMORY_LIMIT if the system has no more to give.
  explicit Pages(size_t bytes);

  std::byte* data() const { return memory_.get(); }
  size_t size() const { return memory_ ? memory_.get_deleter().bytes : 0; }

 private:
  struct Free {
    size_t bytes;
    void operator()(std::byte* memory) const;
  };

  std::unique_ptr<std::byte, Free> memory_;
};

// One fault then maps 2 MB instead of 4 kB. On fresh memory, faults cost more than most kernels.
void advise_huge_pages(std::span<std::byte> memory);

}  // namespace lazarr
