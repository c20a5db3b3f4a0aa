#include "binding/loans.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "core/error.hpp"

namespace lazarr::binding {

std::shared_ptr<Buffer> Loans::close(Loan& loan) {
  const std::lock_guard lock(mutex_);
  hidden_ -= std::exchange(loan.hidden_bytes, 0);
  if (loan.buffer) open_.erase(loan.buffer->bytes().data());
  return std::move(loan.buffer);
}

Loans::Loan* Loans::loan_at(const void* start) const {
  const std::lock_guard lock(mutex_);
  const auto found = open_.find(start);
  return found == open_.end() ? nullptr : found->second;
}

void Loans::hide(napi_env env, Loan& loan, size_t bytes) {
  std::unique_lock lock(mutex_);
  hidden_ -= std::exchange(loan.hidden_bytes, static_cast<int64_t>(bytes));
  hidden_ += loan.hidden_bytes;
  most_hidden_ = std::max(most_hidden_, hidden_);
  const int64_t change = most_hidden_ - hidden_ - added_;
  added_ += change;
  lock.unlock();  // Telling V8 may start a collection, which runs finalisers.
  int64_t total;
  if (change != 0) napi_adjust_external_memory(env, change, &total);
}

Napi::ArrayBuffer Loans::lend(Napi::Env env, std::shared_ptr<Buffer> buffer) {
  const auto bytes = buffer->bytes();
  auto loan = std::make_unique<Loan>();
  loan->loans = shared_from_this();
  loan->buffer = std::move(buffer);
  {
    const std::lock_guard lock(mutex_);
    open_[bytes.data()] = loan.get();
  }
  const auto finalise = [](napi_env, void*, void* hint) {
    const std::unique_ptr<Loan> ended(static_cast<Loan*>(hint));
  };
  // Node calls the finaliser even if it fails: at once for a size beyond its limit, or else later.
  napi_value lent;
  const napi_status status = napi_create_external_arraybuffer(env, bytes.data(), bytes.size(),
                                                              finalise, loan.release(), &lent);
  Loan* const open = loan_at(bytes.data());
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

void Loans::end(Napi::ArrayBuffer lent) {
  Loan* const loan = loan_at(lent.Data());
  if (!loan) return;
  hide(lent.Env(), *loan, 0);
  const std::shared_ptr<Buffer> keep_until_detached = close(*loan);
  lent.Detach();
}

void Loans::disown(Napi::ArrayBuffer lent) {
  if (Loan* const loan = loan_at(lent.Data())) hide(lent.Env(), *loan, 0);
}

std::shared_ptr<Buffer> Loans::find(const void* start) const {
  const std::lock_guard lock(mutex_);
  const auto found = open_.find(start);
  return found == open_.end() ? nullptr : found->second->buffer;
}

}  // namespace lazarr::binding
