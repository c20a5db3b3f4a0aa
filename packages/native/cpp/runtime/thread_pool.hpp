#pragma once

#include <condition_variable>
#include <cstddef>
#include <deque>
#include <memory>
#include <mutex>

namespace lazarr {

class Job {
 public:
  virtual ~Job() = default;
  // Called by each thread of its crew that comes before any has returned, and by at least one.
  virtual void run() noexcept = 0;
  // Called once, after all have returned.
  virtual void finish() noexcept = 0;
};

// The process's threads, shared by every run. They start on demand and never hold up an exit.
class ThreadPool {
 public:
  // One run's share of the pool: its jobs start in order, on at most `concurrency` threads.
  struct Share {
    size_t concurrency;
    size_t running = 0;
  };

  static ThreadPool& instance();

  // Up to `crew` threads run the job together.
  void submit(std::shared_ptr<Share> share, std::unique_ptr<Job> job, size_t crew);

 private:
  struct Entry {
    std::shared_ptr<Share> share;
    std::unique_ptr<Job> job;
    // How many more threads may join, and how many are at work. It waits while any may.
    size_t vacancies;
    size_t working = 0;
  };

  ThreadPool() = default;
  void add_thread();
  [[noreturn]] void work();

  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<std::shared_ptr<Entry>> waiting_;
  size_t threads_ = 0;
};

}  // namespace lazarr
