#include "binding/external_buffers.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "core/error.hpp"

namespace lazarr::binding {

std::shared_ptr<Buffer> ExternalBuffers::close(Entry& entry) {
  const std::lock_guard lock(mutex_);
  hidden_ -= std::exchange(entry.hidden_bytes, 0);
  if (entry.buffer) open_.erase(entry.buffer->bytes().data());
  return std::move(entry.buffer);
}

ExternalBuffers::Entry* ExternalBuffers::entry_at(const void* start) const {
  const std::lock_guard lock(mutex_);
  const auto found = open_.find(start);
  return found == open_.end() ? nullptr : found->second;
}

void ExternalBuffers::hide(napi_env env, Entry& entry, size_t bytes) {
  std::unique_lock lock(mutex_);
  hidden_ -= std::exchange(entry.hidden_bytes, static_cast<int64_t>(bytes));
  hidden_ += entry.hidden_bytes;
  most_hidden_ = std::max(most_hidden_, hidden_);
  const int64_t change = most_hidden_ - hidden_ - added_;
  added_ += change;
  lock.unlock();  // Telling V8 may start a collection, which runs finalisers.
  int64_t total;
  if (change != 0) napi_adjust_external_memory(env, change, &total);
}

Napi::ArrayBuffer ExternalBuffers::lend(Napi::Env env, std::shared_ptr<Buffer> buffer) {
  const auto bytes = buffer->bytes();
  auto entry = std::make_unique<Entry>();
  entry->table = shared_from_this();
  entry->buffer = std::move(buffer);
  {
    const std::lock_guard lock(mutex_);
    open_[bytes.data()] = entry.get();
  }
  const auto finalise = [](napi_env, void*, void* hint) {
    const std::unique_ptr<Entry> ended(static_cast<Entry*>(hint));
  };
  // Node calls the finaliser even if it fails: at once for a size beyond its limit, or else later.
  napi_value lent;
  const napi_status status = napi_create_external_arraybuffer(env, bytes.data(), bytes.size(),
                                                              finalise, entry.release(), &lent);
  Entry* const open = entry_at(bytes.data());
  if (status == napi_ok) {
    hide(env, *open, bytes.size());
    return {env, lent};
  }
  if (open) close(*open);
  if (env.IsExceptionPending()) env.GetAndClearPendingException();
  fail(Code::kMemoryLimit,
       "this version of Node cannot hold " + std::to_string(bytes.size()) +
           " bytes in one array. Work on smaller parts, or use Node 22 or later");
}

void ExternalBuffers::end(Napi::ArrayBuffer lent) {
  Entry* const entry = entry_at(lent.Data());
  if (!entry) return;
  hide(lent.Env(), *entry, 0);
  const std::shared_ptr<Buffer> keep_until_detached = close(*entry);
  lent.Detach();
}

void ExternalBuffers::disown(Napi::ArrayBuffer lent) {
  if (Entry* const entry = entry_at(lent.Data())) hide(lent.Env(), *entry, 0);
}

std::shared_ptr<Buffer> ExternalBuffers::find(const void* start) const {
  const std::lock_guard lock(mutex_);
  const auto found = open_.find(start);
  return found == open_.end() ? nullptr : found->second->buffer;
}

}  // namespace lazarr::binding
