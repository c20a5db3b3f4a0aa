#include "binding/completions.hpp"

#include "binding/errors.hpp"

namespace lazarr::binding {

void Outcome::settle(napi_env env) const noexcept {
  try {
    if (error) {
      promise.Reject(to_js_error(env, error));
    } else {
      promise.Resolve(Napi::Number::New(env, value));
    }
  } catch (const Napi::Error&) {
    // The thread is being terminated, so nothing waits for the promise any more.
  }
}

std::shared_ptr<Completions> Completions::open(Napi::Env env) {
  using Owner = std::shared_ptr<Completions>;
  const auto self = std::make_shared<Completions>();
  const auto close = [](napi_env, void* data, void*) {
    const std::unique_ptr<Owner> owner(static_cast<Owner*>(data));
    const std::lock_guard lock((*owner)->mutex_);
    (*owner)->channel_ = nullptr;
  };
  auto owner = std::make_unique<Owner>(self);
  const napi_status status =
      napi_create_threadsafe_function(env, nullptr, nullptr, Napi::String::New(env, "lazarr"), 0, 1,
                                      owner.get(), close, self.get(), settle, &self->channel_);
  NAPI_THROW_IF_FAILED(env, status, nullptr);
  owner.release();
  napi_unref_threadsafe_function(env, self->channel_);
  return self;
}

void Completions::expect(Napi::Env env) {
  const std::lock_guard lock(mutex_);
  if (awaited_++ == 0 && channel_ != nullptr) napi_ref_threadsafe_function(env, channel_);
}

void Completions::deliver(std::unique_ptr<Outcome> outcome) {
  const std::lock_guard lock(mutex_);
  if (channel_ == nullptr) return;
  if (napi_call_threadsafe_function(channel_, outcome.get(), napi_tsfn_nonblocking) == napi_ok) {
    outcome.release();
  } else {
    channel_ = nullptr;  // It is closing, and must not be called again.
  }
}

void Completions::settle(napi_env env, napi_value, void* self, void* data) {
  const std::unique_ptr<Outcome> outcome(static_cast<Outcome*>(data));
  if (env == nullptr) return;
  auto& completions = *static_cast<Completions*>(self);
  {
    const std::lock_guard lock(completions.mutex_);
    if (--completions.awaited_ == 0 && completions.channel_ != nullptr) {
      napi_unref_threadsafe_function(env, completions.channel_);
    }
  }
  outcome->settle(env);
}

}  // namespace lazarr::binding
