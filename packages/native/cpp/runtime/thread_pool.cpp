#include "runtime/thread_pool.hpp"

#include <algorithm>
#include <chrono>
#include <new>
#include <system_error>
#include <utility>

#include "core/error.hpp"

namespace lazarr {
namespace {

// So many large writes keep any disk busy, and each thread has contexts outside the budget.
constexpr size_t kMostStandIns = 8;
constexpr std::chrono::seconds kStandInsLinger{1};

// Of the job that this thread runs.
thread_local ThreadPool::Share* current_share = nullptr;

}  // namespace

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

ThreadPool::Pause::Pause() : share_(current_share) {
  if (!share_) return;
  ThreadPool& pool = instance();
  const std::lock_guard lock(pool.mutex_);
  ++pool.paused_;
  --share_->running;
  try {
    pool.add_thread_for(*share_);
  } catch (const std::bad_alloc&) {
    // Then the core stays idle.
  }
  pool.resume_.notify_all();
  pool.wake_.notify_one();
}

ThreadPool::Pause::~Pause() {
  if (!share_) return;
  ThreadPool& pool = instance();
  std::unique_lock lock(pool.mutex_);
  ++share_->returning;
  pool.resume_.wait(lock, [&] { return share_->running < share_->concurrency; });
  --share_->returning;
  ++share_->running;
  --pool.paused_;
}

void ThreadPool::add_thread_for(const Share& share) {
  const size_t regulars = std::max(share.concurrency, cores_);
  if (threads_ >= regulars + std::min(paused_, kMostStandIns)) return;
  try {
    std::thread([this] { work(); }).detach();
    if (++threads_ > regulars) ++stand_ins_;
  } catch (const std::system_error&) {
    // A container may limit the number of threads. Any one of them can do all the work.
    if (threads_ == 0) fail(Code::kMemoryLimit, "the system could not start a thread");
  }
}

bool ThreadPool::wait_for_work(std::unique_lock<std::mutex>& lock) {
  if (stand_ins_ == 0) {
    wake_.wait(lock);
    return true;
  }
  const bool timed_out = wake_.wait_for(lock, kStandInsLinger) == std::cv_status::timeout;
  // A notice may come just as the time runs out, so a thread stays while any job waits.
  if (!timed_out || !waiting_.empty() || stand_ins_ <= paused_) return true;
  --stand_ins_;
  --threads_;
  return false;
}

void ThreadPool::work() {
  const auto may_start = [](const std::shared_ptr<Entry>& entry) {
    return entry->share->running + entry->share->returning < entry->share->concurrency;
  };
  std::unique_lock lock(mutex_);
  for (;;) {
    const auto next = std::ranges::find_if(waiting_, may_start);
    if (next == waiting_.end()) {
      if (!wait_for_work(lock)) return;
      continue;
    }
    const std::shared_ptr<Entry> entry = *next;
    if (--entry->vacancies == 0) waiting_.erase(next);
    ++entry->working;
    ++entry->share->running;
    if (std::ranges::any_of(waiting_, may_start)) wake_.notify_one();

    lock.unlock();
    current_share = entry->share.get();
    entry->job->run();
    current_share = nullptr;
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
    if (entry->share->returning > 0) resume_.notify_all();
  }
}

}  // namespace lazarr
