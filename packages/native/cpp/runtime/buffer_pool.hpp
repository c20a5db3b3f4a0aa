#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "runtime/pages.hpp"

namespace lazarr {

class BufferPool;

// Names the contents of a parked buffer. The highest are the first to be given up.
enum class Ticket : size_t {};

// Uninitialised memory on loan from a pool, to which it returns when destroyed.
class Buffer {
 public:
  Buffer(std::shared_ptr<BufferPool> pool, size_t size);
  // What was parked under the ticket. Empty if the pool has had to give that up.
  Buffer(std::shared_ptr<BufferPool> pool, Ticket ticket);
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  ~Buffer();

  std::span<std::byte> bytes() const { return {pages_.data(), size_}; }
  // Once this is destroyed, the pool keeps its contents for as long as it has the room to spare.
  void park(Ticket ticket) { ticket_ = ticket; }

 private:
  std::shared_ptr<BufferPool> pool_;
  Pages pages_;
  size_t size_ = 0;
  std::optional<Ticket> ticket_;
};

// Counts the bytes on loan, and keeps returned buffers so that the next chunk pays no page faults.
// Safe to use from any thread.
class BufferPool {
 public:
  // Idle buffers, and then parked ones, are given up rather than let the pool as a whole hold more
  // than `retain` bytes.
  void set_retained(size_t retain);

  // Parked buffers count as in use.
  size_t bytes_in_use() const;
  size_t peak_bytes_in_use() const;

 private:
  friend class Buffer;

  struct Parked {
    Pages pages;
    size_t size = 0;
  };

  Pages take(size_t size);
  Parked unpark(Ticket ticket);
  void give_back(Pages pages, size_t size, std::optional<Ticket> ticket) noexcept;
  // Empty if none fits.
  Pages take_idle(size_t size);
  // Gives up parked buffers until the idle ones could make room for `size` bytes.
  void give_up_parked(size_t size);
  void retire(Pages pages, size_t size) noexcept;
  void make_room(size_t size);

  mutable std::mutex mutex_;
  std::vector<Pages> idle_;  // Oldest first.
  std::map<Ticket, Parked> parked_;
  size_t retain_ = 0;
  size_t held_ = 0;
  size_t in_use_ = 0;
  size_t peak_ = 0;
};

}  // namespace lazarr
