#pragma once

#include <napi.h>

#include <exception>

namespace lazarr::binding {

// The LazarrError for a C++ exception of any type.
Napi::Error to_js_error(Napi::Env env, const std::exception_ptr& exception);

// Every call from JavaScript runs inside this: an exception that escaped would end the process.
template <class Body>
auto guard(Napi::Env env, Body body) {
  try {
    return body();
  } catch (...) {
    throw to_js_error(env, std::current_exception());
  }
}

using Callback = Napi::Value(const Napi::CallbackInfo&);

template <Callback* kCallback>
Napi::Value guarded(const Napi::CallbackInfo& info) {
  return guard(info.Env(), [&] { return kCallback(info); });
}

template <Callback* kCallback>
void export_function(Napi::Object exports, const char* name) {
  exports.Set(name, Napi::Function::New<guarded<kCallback>>(exports.Env(), name));
}

}  // namespace lazarr::binding
