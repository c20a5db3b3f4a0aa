#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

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

using Convoy = std::vector<std::unique_ptr<PromisedJob>>;

// Runs jobs in order, and settles them all at the end. Those that follow a failure fail too.
struct ConvoyJob final : Job {
  std::shared_ptr<Convoy> jobs;
  std::exception_ptr failure;

  void run() noexcept override;
  void finish() noexcept override;
};

}  // namespace lazarr::binding
