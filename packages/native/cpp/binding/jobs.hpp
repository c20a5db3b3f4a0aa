#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>

#include "binding/completions.hpp"
#include "runtime/buffer_pool.hpp"
#include "runtime/thread_pool.hpp"

namespace lazarr::binding {

// Runs on one of the pool's threads, so it must not touch JavaScript. It may take scratch from the
// given pool. What it returns or throws settles a promise.
using Work = std::function<double(const std::shared_ptr<BufferPool>&)>;

struct PromisedJob final : Job {
  Work work;
  std::shared_ptr<BufferPool> pool;
  std::shared_ptr<std::atomic<bool>> cancelled;
  std::shared_ptr<Completions> completions;
  std::mutex outcome_mutex;
  std::unique_ptr<Outcome> outcome;

  void run() noexcept override;
  void finish() noexcept override;
};

}  // namespace lazarr::binding
