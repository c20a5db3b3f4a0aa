#include "runtime/thread_pool.hpp"

#include <algorithm>
#include <system_error>
#include <utility>

#include "core/error.hpp"

namespace lazarr {

ThreadPool& ThreadPool::instance() {
  // Never destroyed: its threads may still be at work while the process exits.
  static ThreadPool& pool = *new ThreadPool;
  return pool;
}

void ThreadPool::submit(std::shared_ptr<Share> share, std::unique_ptr<Job> job, Staffing staffing) {
  const auto [parallelism, is_urgent] = staffing;
  {
    const std::lock_guard lock(mutex_);
    for (size_t member = 0; member < parallelism; ++member) add_thread_for(*share);
    const auto can_wait = [&](const auto& entry) {
      return entry->share == share && !entry->is_urgent;
    };
    const auto place = is_urgent ? std::ranges::find_if(waiting_, can_wait) : waiting_.end();
    waiting_.insert(place, std::make_shared<Entry>(
                               Entry{std::move(share), std::move(job), parallelism, is_urgent}));
  }
  wake_.notify_one();
}

void ThreadPool::add_thread_for(const Share& share) {
  if (threads_ >= std::max(share.concurrency, cores_)) return;
  try {
    std::thread([this] { work(); }).detach();
    ++threads_;
  } catch (const std::system_error&) {
    // A container may limit the number of threads. Any one of them can do all the work.
    if (threads_ == 0) fail(Code::kMemoryLimit, "the system could not start a thread");
  }
}

void ThreadPool::work() {
  const auto may_start = [](const std::shared_ptr<Entry>& entry) {
    return entry->share->running < entry->share->concurrency;
  };
  std::unique_lock lock(mutex_);
  for (;;) {
    const auto next = std::ranges::find_if(waiting_, may_start);
    if (next == waiting_.end()) {
      wake_.wait(lock);
      continue;
    }
    const std::shared_ptr<Entry> entry = *next;
    if (--entry->vacancies == 0) waiting_.erase(next);
    ++entry->working;
    ++entry->share->running;
    if (std::ranges::any_of(waiting_, may_start)) wake_.notify_one();

    lock.unlock();
    entry->job->run();
    lock.lock();
    // The first thread to return found no work left, so no other need join.
    if (std::exchange(entry->vacancies, 0) > 0) waiting_.erase(std::ranges::find(waiting_, entry));
    if (--entry->working == 0) {
      lock.unlock();
      entry->job->finish();
      entry->job.reset();
      lock.lock();
    }
    --entry->share->running;
  }
}

}  // namespace lazarr
