#include "runtime/buffer_pool.hpp"

#include <algorithm>
#include <utility>

#include "core/poison.hpp"

namespace lazarr {

Buffer::Buffer(std::shared_ptr<BufferPool> pool, size_t size)
    : pool_(std::move(pool)), pages_(pool_->take(size)), size_(size) {
  poison(pages_.data(), pages_.size());
  unpoison(pages_.data(), size_);
}

Buffer::~Buffer() {
  poison(pages_.data(), size_);
  pool_->give_back(std::move(pages_), size_);
}

void BufferPool::set_retained(size_t retain) {
  const std::lock_guard lock(mutex_);
  retain_ = retain;
  make_room(0);
}

size_t BufferPool::bytes_in_use() const {
  const std::lock_guard lock(mutex_);
  return in_use_;
}

size_t BufferPool::peak_bytes_in_use() const {
  const std::lock_guard lock(mutex_);
  return peak_;
}

Pages BufferPool::take(size_t size) {
  const std::lock_guard lock(mutex_);
  Pages pages = take_idle(size);
  if (pages.size() == 0) {
    make_room(size);
    pages = Pages(size);
    held_ += pages.size();
  }
  in_use_ += size;
  peak_ = std::max(peak_, in_use_);
  return pages;
}

Pages BufferPool::take_idle(size_t size) {
  // The slack suits compressed sizes, which differ a little from chunk to chunk. The tightest fit
  // leaves the larger to those who need them, and the newest is the likeliest to be in cache.
  auto fitting = idle_.rend();
  for (auto next = idle_.rbegin(); next != idle_.rend(); ++next) {
    const bool fits = next->size() >= size && next->size() - size <= size / 8;
    if (fits && (fitting == idle_.rend() || next->size() < fitting->size())) fitting = next;
  }
  if (fitting == idle_.rend()) return {};
  Pages pages = std::move(*fitting);
  idle_.erase(std::next(fitting).base());
  return pages;
}

// Keeps the pages as idle if they are worth it, and frees them otherwise.
void BufferPool::give_back(Pages pages, size_t size) noexcept {
  const std::lock_guard lock(mutex_);
  in_use_ -= size;
  const size_t capacity = pages.size();
  if (capacity >= Pages::kMappedFrom && held_ <= retain_) {
    try {
      idle_.push_back(std::move(pages));
      return;
    } catch (const std::bad_alloc&) {
      // Then it is freed like any other that is not kept.
    }
  }
  held_ -= capacity;
}

void BufferPool::make_room(size_t size) {
  auto kept = idle_.begin();
  for (; kept != idle_.end() && held_ + size > retain_; ++kept) held_ -= kept->size();
  idle_.erase(idle_.begin(), kept);
}

}  // namespace lazarr
