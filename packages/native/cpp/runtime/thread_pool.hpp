#pragma once

#include <condition_variable>
#include <cstddef>
#include <deque>
#include <memory>
#include <mutex>
#include <thread>

namespace lazarr {

class Job {
 public:
  virtual ~Job() = default;
  // Called by at least one thread. Further threads may join in until the first call has returned.
  virtual void run() noexcept = 0;
  // Called once, after every call of run() has returned.
  virtual void finish() noexcept = 0;
};

// How a job is to be run.
struct Staffing {
  // Up to this many threads run it together.
  size_t threads = 1;
  // Whether the job goes before the waiting jobs of its share that are not urgent.
  bool is_urgent = false;
};

// The process's threads, shared by every run. They start on demand and never hold up an exit.
class ThreadPool {
 public:
  // One run's share of the pool: its jobs run on at most `concurrency` threads.
  struct Share {
    size_t concurrency;
    size_t running = 0;
  };

  static ThreadPool& instance();

  void submit(std::shared_ptr<Share> share, std::unique_ptr<Job> job, Staffing staffing);

 private:
  struct Entry {
    std::shared_ptr<Share> share;
    std::unique_ptr<Job> job;
    // How many more threads may join the job. The entry stays in `waiting_` while any may.
    size_t vacancies;
    bool is_urgent;
    size_t working = 0;
  };

  ThreadPool() = default;
  // Starts another thread, unless there are enough for the share and for the cores.
  void add_thread_for(const Share& share);
  void work();

  // Asked only once, since each call reads a file.
  const size_t cores_ = std::thread::hardware_concurrency();
  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<std::shared_ptr<Entry>> waiting_;
  size_t threads_ = 0;
};

}  // namespace lazarr
