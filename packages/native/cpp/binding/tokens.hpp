#pragma once

#include <cstddef>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "core/error.hpp"

namespace lazarr::binding {

// Numbers that stand for native objects in messages between JavaScript threads. A token does not
// keep its object alive, so the thread that issued it must hold on to the object meanwhile.
template <class T>
class Tokens {
 public:
  static Tokens& instance() {
    // Never destroyed: other threads may still use it while the process exits.
    static Tokens& tokens = *new Tokens;
    return tokens;
  }

  size_t issue(const std::shared_ptr<T>& object) {
    const std::lock_guard lock(mutex_);
    if (objects_.size() >= next_sweep_) {
      std::erase_if(objects_, [](const auto& entry) { return entry.second.expired(); });
      next_sweep_ = 2 * objects_.size() + 1;
    }
    objects_.emplace(next_token_, object);
    return next_token_++;
  }

  std::shared_ptr<T> redeem(size_t token) {
    const std::lock_guard lock(mutex_);
    const auto found = objects_.find(token);
    auto object = found == objects_.end() ? nullptr : found->second.lock();
    check_argument(object != nullptr, "the token stands for nothing");
    return object;
  }

 private:
  std::mutex mutex_;
  std::unordered_map<size_t, std::weak_ptr<T>> objects_;
  size_t next_token_ = 1;
  size_t next_sweep_ = 0;
};

}  // namespace lazarr::binding
