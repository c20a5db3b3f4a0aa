#pragma once

#include <napi.h>

#include <exception>

namespace lazarr::binding {

// The LazarrError for a C++ exception of any type. It needs no native memory, of which there may be
// none. Null if JavaScript cannot run, as in a thread that is being terminated.
napi_value to_js_error(napi_env env, const std::exception_ptr& exception) noexcept;

// Every call from JavaScript runs inside this: an exception that escaped would end the process.
template <class Body>
napi_value guard(napi_env env, Body body) noexcept {
  try {
    return body();
  } catch (...) {
    napi_throw(env, to_js_error(env, std::current_exception()));
    return nullptr;
  }
}

using Callback = Napi::Value(const Napi::CallbackInfo&);

// Exports a guarded function. It does not use Napi::Function, whose wrapper allocates for the
// arguments before the guard is in place.
template <Callback* kCallback>
void export_function(Napi::Object exports, const char* name) {
  const napi_callback guarded = [](napi_env env, napi_callback_info info) {
    return guard(env, [&] { return kCallback(Napi::CallbackInfo(env, info)); });
  };
  napi_value function;
  const napi_status status =
      napi_create_function(exports.Env(), name, NAPI_AUTO_LENGTH, guarded, nullptr, &function);
  NAPI_THROW_IF_FAILED_VOID(exports.Env(), status);
  exports.Set(name, function);
}

}  // namespace lazarr::binding
