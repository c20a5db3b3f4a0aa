#pragma once

#include <napi.h>

#include <memory>
#include <mutex>
#include <unordered_map>

#include "runtime/buffer_pool.hpp"

namespace lazarr::binding {

// The pooled buffers that JavaScript sees as ArrayBuffers. Jobs touch no other memory, and share
// its ownership, so nothing that JavaScript does to an ArrayBuffer can free it under them.
//
// Call the methods on the JavaScript thread. An ArrayBuffer's finaliser may run on another: Deno
// runs it on a thread of the garbage collector. The finaliser therefore takes the lock, and never
// calls into V8.
class ExternalBuffers : public std::enable_shared_from_this<ExternalBuffers> {
 public:
  Napi::ArrayBuffer lend(Napi::Env env, std::shared_ptr<Buffer> buffer);

  // Detaches the ArrayBuffer. Its memory returns to the pool once no job uses it.
  void end(Napi::ArrayBuffer lent);

  // Leaves the ArrayBuffer to the garbage collector, which from now on knows of its size.
  void disown(Napi::ArrayBuffer lent);

  // The buffer that starts at `start`, or null if that is not lent.
  std::shared_ptr<Buffer> find(const void* start) const;

 private:
  // Lives as long as its ArrayBuffer, which may be longer than its buffer.
  struct Entry {
    std::shared_ptr<ExternalBuffers> table;
    std::shared_ptr<Buffer> buffer;
    // A buffer that is released by hand is kept out of V8's count of external memory. Else each
    // swing of 64 MB would start a full collection, which frees nothing and takes a core.
    int64_t hidden_bytes = 0;

    ~Entry() {
      if (table) table->close(*this);
    }
  };

  // Takes the entry out of the table, and gives its buffer if it still had one.
  std::shared_ptr<Buffer> close(Entry& entry);
  // Null if no buffer starts there. The caller's ArrayBuffer keeps the entry alive.
  Entry* entry_at(const void* start) const;
  // Sets the entry's `hidden_bytes`, and brings V8's count up to date.
  void hide(napi_env env, Entry& entry, size_t bytes);

  mutable std::mutex mutex_;
  std::unordered_map<const void*, Entry*> open_;
  // What we add to V8's count is `most_hidden_ - hidden_`, which keeps the count level and is never
  // negative. V8 may subtract a hidden buffer before we hear of it, as when a worker thread is
  // terminated, and from Node 24 on it aborts if that takes the count below zero.
  int64_t hidden_ = 0;
  int64_t most_hidden_ = 0;
  // What has been added so far. It lags behind after a finaliser has run.
  int64_t added_ = 0;
};

}  // namespace lazarr::binding
