#include "binding/errors.hpp"

#include <new>
#include <system_error>

#include "binding/environment.hpp"
#include "core/error.hpp"

namespace lazarr::binding {
namespace {

Napi::Error make_error(Napi::Env env, const Error& error) {
  const auto& error_class = Environment::of(env).error_class;
  if (error_class.IsEmpty()) return Napi::Error::New(env, error.what());
  return {env, error_class.New({Napi::String::New(env, error.code_name()),
                                Napi::String::New(env, error.what())})};
}

}  // namespace

Napi::Error to_js_error(Napi::Env env, const std::exception_ptr& exception) {
  try {
    std::rethrow_exception(exception);
  } catch (const Napi::Error& error) {
    return error;
  } catch (const Error& error) {
    return make_error(env, error);
  } catch (const std::bad_alloc&) {
    return make_error(env, {Code::kMemoryLimit, "the system is out of memory"});
  } catch (const std::length_error&) {
    return make_error(env, {Code::kMemoryLimit, "the system cannot allocate that much memory"});
  } catch (const std::system_error& error) {
    return make_error(env, {Code::kIo, error.what()});
  } catch (const std::exception& error) {
    return make_error(env, {Code::kInvalidArgument, error.what()});
  }
}

}  // namespace lazarr::binding
