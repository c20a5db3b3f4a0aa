#pragma once

#include <napi.h>

#include <exception>
#include <memory>
#include <mutex>

namespace lazarr::binding {

// How a job ended, on its way back to the promise that waits for it.
struct Outcome {
  Napi::Promise::Deferred promise;
  double value = 0;
  std::exception_ptr error = nullptr;

  // On the JavaScript thread.
  void settle(napi_env env) const noexcept;
};

// Carries outcomes from the pool's threads to one JavaScript thread, which it keeps alive only
// while some are awaited.
class Completions {
 public:
  static std::shared_ptr<Completions> open(Napi::Env env);

  // On the JavaScript thread, once for each outcome that will be delivered.
  void expect(Napi::Env env);

  // From any thread. Dropped if the JavaScript thread has ended.
  void deliver(std::unique_ptr<Outcome> outcome);

 private:
  static void settle(napi_env env, napi_value, void* self, void* outcome);

  std::mutex mutex_;
  napi_threadsafe_function channel_ = nullptr;
  size_t awaited_ = 0;
};

}  // namespace lazarr::binding
