#include "runtime/pages.hpp"

#ifdef _WIN32
#include <malloc.h>
#include <windows.h>
#else
#include <sys/mman.h>
#include <unistd.h>
#endif

#include <cstdlib>
#include <string>

#include "core/poison.hpp"
#include "core/sizes.hpp"

namespace lazarr {
namespace {

constexpr size_t kAlignment = 64;

// AddressSanitizer watches the ends of the heap's blocks, and their use once freed, but no mapping.
bool is_mapped(size_t bytes) { return bytes >= Pages::kMappedFrom && !kChecksAddresses; }

#ifdef _WIN32

size_t page_size() { return 4096; }

void* map_aligned(size_t bytes) {
  return VirtualAlloc(nullptr, bytes, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
}

void unmap(void* memory, size_t) { VirtualFree(memory, 0, MEM_RELEASE); }
void* allocate_aligned(size_t alignment, size_t bytes) { return _aligned_malloc(bytes, alignment); }
void free_aligned(void* memory) { _aligned_free(memory); }

#else

size_t page_size() { return static_cast<size_t>(sysconf(_SC_PAGESIZE)); }

// Starts on a huge page's boundary, by mapping too much and giving back the ends.
void* map_aligned(size_t bytes) {
  const size_t slack = bytes >= kHugePage ? kHugePage : 0;
  void* mapping =
      mmap(nullptr, bytes + slack, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) return nullptr;
  if (slack == 0) return mapping;

  const auto address = reinterpret_cast<uintptr_t>(mapping);
  const size_t head = round_up(address, kHugePage) - address;
  std::byte* start = static_cast<std::byte*>(mapping) + head;
  if (head > 0) munmap(mapping, head);
  munmap(start + bytes, slack - head);
  advise_huge_pages({start, bytes});
  return start;
}

void unmap(void* memory, size_t bytes) { munmap(memory, bytes); }
void* allocate_aligned(size_t alignment, size_t bytes) {
  return std::aligned_alloc(alignment, bytes);
}
void free_aligned(void* memory) { std::free(memory); }

#endif

}  // namespace

Pages::Pages(size_t bytes) {
  check_argument(bytes <= kMaxSize, "a size is too large");
  const size_t aligned = round_up(bytes == 0 ? 1 : bytes, kAlignment);
  const size_t size = aligned >= kMappedFrom ? round_up(bytes, page_size()) : aligned;
  const size_t alignment = size >= kMappedFrom ? page_size() : kAlignment;
  void* memory = is_mapped(size) ? map_aligned(size) : allocate_aligned(alignment, size);
  if (memory == nullptr) {
    fail(Code::kMemoryLimit, "the system could not allocate " + std::to_string(bytes) + " bytes");
  }
  memory_ = {static_cast<std::byte*>(memory), Free{size}};
}

void Pages::Free::operator()(std::byte* memory) const {
  if (is_mapped(bytes)) {
    unmap(memory, bytes);
  } else {
    free_aligned(memory);
  }
}

void advise_huge_pages([[maybe_unused]] std::span<std::byte> memory) {
#ifdef MADV_HUGEPAGE
  if (memory.size() < kHugePage) return;
  const auto address = reinterpret_cast<uintptr_t>(memory.data());
  const size_t head = round_up(address, page_size()) - address;
  madvise(memory.data() + head, memory.size() - head, MADV_HUGEPAGE);
#endif
}

}  // namespace lazarr
