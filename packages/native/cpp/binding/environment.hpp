#pragma once

#include <napi.h>

#include <memory>

#include "binding/completions.hpp"
#include "binding/external_buffers.hpp"

namespace lazarr::binding {

// What the addon keeps for each JavaScript thread that loads it.
struct Environment {
  explicit Environment(Napi::Env env) : completions(Completions::open(env)) {}

  static Environment& of(Napi::Env env) { return *env.GetInstanceData<Environment>(); }

  Napi::FunctionReference error_class;
  std::shared_ptr<Completions> completions;
  std::shared_ptr<ExternalBuffers> external_buffers = std::make_shared<ExternalBuffers>();
};

}  // namespace lazarr::binding
