#include "binding/workspace.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "binding/environment.hpp"
#include "binding/errors.hpp"
#include "binding/exports.hpp"
#include "binding/tokens.hpp"

namespace lazarr::binding {
namespace {

constexpr size_t kMaxThreads = 1024;

Napi::Value create_workspace(const Napi::CallbackInfo& info) {
  return Handle<Workspace>::make(info.Env(), std::make_shared<Workspace>(size_argument(info[0])));
}

Napi::Value allocate(const Napi::CallbackInfo& info) {
  auto buffer = std::make_shared<Buffer>(Workspace::from(info[0]).pool(), size_argument(info[1]));
  if (buffer->bytes().empty()) return Napi::ArrayBuffer::New(info.Env(), 0);
  return Environment::of(info.Env()).external_buffers->lend(info.Env(), std::move(buffer));
}

Napi::Value release(const Napi::CallbackInfo& info) {
  check_argument(info[0].IsArrayBuffer(), "expected an ArrayBuffer");
  Environment::of(info.Env()).external_buffers->end(info[0].As<Napi::ArrayBuffer>());
  return info.Env().Undefined();
}

Napi::Value disown(const Napi::CallbackInfo& info) {
  check_argument(info[0].IsArrayBuffer(), "expected an ArrayBuffer");
  Environment::of(info.Env()).external_buffers->disown(info[0].As<Napi::ArrayBuffer>());
  return info.Env().Undefined();
}

Napi::Value share_workspace(const Napi::CallbackInfo& info) {
  const size_t token = Tokens<Workspace>::instance().issue(Handle<Workspace>::from(info[0]));
  return Napi::Number::New(info.Env(), static_cast<double>(token));
}

Napi::Value join_workspace(const Napi::CallbackInfo& info) {
  const size_t token = size_argument(info[0]);
  return Handle<Workspace>::make(info.Env(), Tokens<Workspace>::instance().redeem(token));
}

// Null unless the ArrayBuffer is one that this thread was lent.
std::shared_ptr<Buffer> pooled(Napi::Value buffer) {
  check_argument(buffer.IsArrayBuffer(), "expected an ArrayBuffer");
  return Environment::of(buffer.Env())
      .external_buffers->find(buffer.As<Napi::ArrayBuffer>().Data());
}

Napi::Value is_pooled(const Napi::CallbackInfo& info) {
  return Napi::Boolean::New(info.Env(), pooled(info[0]) != nullptr);
}

Napi::Value share_buffer(const Napi::CallbackInfo& info) {
  const auto buffer = pooled(info[0]);
  check_argument(buffer != nullptr, "only a workspace's memory can be shared");
  const size_t token = Tokens<Buffer>::instance().issue(buffer);
  return Napi::Number::New(info.Env(), static_cast<double>(token));
}

Napi::Value join_buffer(const Napi::CallbackInfo& info) {
  auto buffer = Tokens<Buffer>::instance().redeem(size_argument(info[0]));
  const auto& external_buffers = Environment::of(info.Env()).external_buffers;
  check_argument(!external_buffers->find(buffer->bytes().data()),
                 "this thread has the buffer already");
  return external_buffers->lend(info.Env(), std::move(buffer));
}

Napi::Value set_retained(const Napi::CallbackInfo& info) {
  Workspace::from(info[0]).pool()->set_retained(size_argument(info[1]));
  return info.Env().Undefined();
}

Napi::Value memory_use(const Napi::CallbackInfo& info) {
  const auto& pool = Workspace::from(info[0]).pool();
  auto use = Napi::Object::New(info.Env());
  use.Set("current", static_cast<double>(pool->bytes_in_use()));
  use.Set("peak", static_cast<double>(pool->peak_bytes_in_use()));
  return use;
}

Napi::Value cancel_jobs(const Napi::CallbackInfo& info) {
  Workspace::from(info[0]).cancel();
  return info.Env().Undefined();
}

}  // namespace

Workspace::Workspace(size_t threads)
    : share_(std::make_shared<ThreadPool::Share>(ThreadPool::Share{threads})) {
  check_argument(threads >= 1 && threads <= kMaxThreads, "threads must be from 1 to 1024");
}

Pinned Workspace::pin_input(Napi::Value array) const {
  const TypedMemory memory = typed_memory(array);
  auto owner = Environment::of(array.Env()).external_buffers->find(memory.buffer_start);
  if (owner || memory.bytes.empty()) return {std::move(owner), memory.bytes};
  // Tiny inputs are copied outside the counted pool, since a plan counts a constant once although
  // each job holds a copy.
  constexpr size_t kFewBytes = 64;
  if (memory.bytes.size() <= kFewBytes) {
    const auto few =
        std::make_shared<std::vector<std::byte>>(memory.bytes.begin(), memory.bytes.end());
    return {few, *few};
  }
  owner = std::make_shared<Buffer>(pool_, memory.bytes.size());
  std::ranges::copy(memory.bytes, owner->bytes().begin());
  return {owner, owner->bytes()};
}

Pinned Workspace::pin_output(Napi::Value array) const {
  const TypedMemory memory = typed_memory(array);
  auto owner = Environment::of(array.Env()).external_buffers->find(memory.buffer_start);
  check_argument(owner || memory.bytes.empty(), "a job can write only to a workspace's memory");
  return {std::move(owner), memory.bytes};
}

Napi::Promise Workspace::submit(Napi::Env env, Work work, Staffing staffing) const {
  const auto& completions = Environment::of(env).completions;
  auto job = std::make_unique<PromisedJob>();
  job->work = std::move(work);
  job->pool = pool_;
  job->cancelled = cancelled_;
  job->completions = completions;
  const auto promise = Napi::Promise::Deferred::New(env);
  try {
    job->outcome = std::make_unique<Outcome>(Outcome{promise});
    ThreadPool::instance().submit(share_, std::move(job), staffing);
    completions->expect(env);
  } catch (...) {
    // Node holds on to a promise until it is settled.
    Outcome{promise}.settle(env);
    throw;
  }
  return promise.Promise();
}

void export_workspace(Napi::Object exports) {
  export_function<create_workspace>(exports, "createWorkspace");
  export_function<allocate>(exports, "allocate");
  export_function<release>(exports, "release");
  export_function<disown>(exports, "disown");
  export_function<share_workspace>(exports, "shareWorkspace");
  export_function<join_workspace>(exports, "joinWorkspace");
  export_function<is_pooled>(exports, "isPooled");
  export_function<share_buffer>(exports, "shareBuffer");
  export_function<join_buffer>(exports, "joinBuffer");
  export_function<set_retained>(exports, "setRetained");
  export_function<memory_use>(exports, "memoryUse");
  export_function<cancel_jobs>(exports, "cancelJobs");
}

}  // namespace lazarr::binding
