#pragma once

#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "runtime/pages.hpp"

namespace lazarr {

class BufferPool;

// Uninitialised memory on loan from a pool, to which it returns when destroyed.
class Buffer {
 public:
  Buffer(std::shared_ptr<BufferPool> pool, size_t size);
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  ~Buffer();

  std::span<std::byte> bytes() const { return {pages_.data(), size_}; }

 private:
  std::shared_ptr<BufferPool> pool_;
  Pages pages_;
  size_t size_ = 0;
};

// Counts the bytes on loan, and keeps returned buffers so that the next chunk pays no page faults.
// Safe to use from any thread.
class BufferPool {
 public:
  // Idle buffers are freed rather than let the pool as a whole hold more than `retain` bytes.
  void set_retained(size_t retain);

  size_t bytes_in_use() const;
  size_t peak_bytes_in_use() const;

 private:
  friend class Buffer;

  Pages take(size_t size);
  void give_back(Pages pages, size_t size) noexcept;
  // Empty if none fits.
  Pages take_idle(size_t size);
  void make_room(size_t size);

  mutable std::mutex mutex_;
  std::vector<Pages> idle_;  // Oldest first.
  size_t retain_ = 0;
  size_t held_ = 0;
  size_t in_use_ = 0;
  size_t peak_ = 0;
};

}  // namespace lazarr
