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

}  // namespace lazarr::binding
