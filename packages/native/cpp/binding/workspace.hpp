#pragma once

#include <napi.h>

#include <atomic>
#include <memory>
#include <span>

#include "binding/arguments.hpp"
#include "binding/jobs.hpp"
#include "runtime/buffer_pool.hpp"
#include "runtime/thread_pool.hpp"

namespace lazarr::binding {

// Memory that stays valid for as long as a job holds this.
struct Pinned {
  std::shared_ptr<void> owner;
  std::span<std::byte> bytes;
};

// One run's counted memory and share of the threads. Several JavaScript threads may use it at once.
class Workspace {
 public:
  explicit Workspace(size_t threads);

  static Workspace& from(Napi::Value handle) { return *Handle<Workspace>::from(handle); }

  const std::shared_ptr<BufferPool>& pool() const { return pool_; }

  // A typed array that is not pooled is copied: into the pool, unless it is only a few numbers.
  Pinned pin_input(Napi::Value array) const;
  // A typed array that is not pooled is refused.
  Pinned pin_output(Napi::Value array) const;

  // Up to `staffing.threads` threads call `work` at once, and it must share itself out among those
  // that do.
  Napi::Promise submit(Napi::Env env, Work work, Staffing staffing = {}) const;

  // Jobs that have not started fail instead.
  void cancel() { *cancelled_ = true; }

 private:
  std::shared_ptr<BufferPool> pool_ = std::make_shared<BufferPool>();
  std::shared_ptr<ThreadPool::Share> share_;
  std::shared_ptr<std::atomic<bool>> cancelled_ = std::make_shared<std::atomic<bool>>(false);
};

}  // namespace lazarr::binding
