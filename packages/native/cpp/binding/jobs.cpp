#include "binding/jobs.hpp"

#include <utility>

#include "core/error.hpp"

namespace lazarr::binding {

void PromisedJob::run() noexcept {
  try {
    if (*cancelled) fail(Code::kIo, "the run was stopped");
    const double value = work(pool);
    const std::lock_guard lock(outcome_mutex);
    outcome->value = value;
  } catch (...) {
    const std::lock_guard lock(outcome_mutex);
    if (!outcome->error) outcome->error = std::current_exception();
  }
}

void PromisedJob::finish() noexcept {
  work = nullptr;  // Unpins its memory before JavaScript hears of the end.
  completions->deliver(std::move(outcome));
}

void ConvoyJob::run() noexcept {
  for (const auto& job : *jobs) {
    if (failure) {
      job->outcome->error = failure;
    } else {
      job->run();
      failure = job->outcome->error;
    }
  }
}

// Each job hands its outcome to the one before, and the first delivers them all.
void ConvoyJob::finish() noexcept {
  while (jobs->size() > 1) {
    auto later = std::move(jobs->back()->outcome);
    jobs->pop_back();
    jobs->back()->outcome->later = std::move(later);
  }
  if (!jobs->empty()) jobs->front()->finish();
}

}  // namespace lazarr::binding
