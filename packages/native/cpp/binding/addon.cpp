#include <napi.h>

#include <memory>
#include <string>

#include "binding/environment.hpp"
#include "binding/errors.hpp"
#include "binding/exports.hpp"
#include "core/error.hpp"
#include "runtime/residence.hpp"
#include "simd/target.hpp"

namespace lazarr::binding {
namespace {

Napi::Value set_error_class(const Napi::CallbackInfo& info) {
  check_argument(info[0].IsFunction(), "expected a class");
  Environment::of(info.Env()).error_class = Napi::Persistent(info[0].As<Napi::Function>());
  return info.Env().Undefined();
}

Napi::Value simd_targets(const Napi::CallbackInfo& info) {
  auto supported = Napi::Array::New(info.Env());
  for (const Target target : supported_targets()) {
    supported.Set(supported.Length(), std::string(name_of(target)));
  }
  auto targets = Napi::Object::New(info.Env());
  targets.Set("supported", supported);
  targets.Set("active", std::string(name_of(active_target())));
  return targets;
}

Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  keep_addon_loaded();
  auto environment = std::make_unique<Environment>(env);
  env.SetInstanceData(environment.get());
  environment.release();
  export_function<set_error_class>(exports, "setErrorClass");
  export_function<simd_targets>(exports, "simdTargets");
  export_codecs(exports);
  export_workspace(exports);
  export_memory(exports);
  export_program(exports);
  export_sorted_runs(exports);
  export_quantiles(exports);
  export_matrices(exports);
  export_boxes(exports);
  export_lists(exports);
  return exports;
}

}  // namespace
}  // namespace lazarr::binding

NAPI_MODULE_INIT() {
  using namespace lazarr::binding;
  return guard(env, [&] { return initialise(env, {env, exports}); });
}
