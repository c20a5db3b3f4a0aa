#include "binding/loans.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "core/error.hpp"

namespace lazarr::binding {

void Loans::Loan::end() {
  if (!buffer) return;
  loans->open_.erase(buffer->bytes().data());
  buffer.reset();
}

void Loans::Loan::set_hidden(napi_env env, size_t bytes) {
  const int64_t before = loans->most_hidden_ - loans->hidden_;
  loans->hidden_ -= std::exchange(hidden_bytes, static_cast<int64_t>(bytes));
  loans->hidden_ += hidden_bytes;
  loans->most_hidden_ = std::max(loans->most_hidden_, loans->hidden_);
  const int64_t change = loans->most_hidden_ - loans->hidden_ - before;
  int64_t total;
  if (change != 0) napi_adjust_external_memory(env, change, &total);
}

Napi::ArrayBuffer Loans::lend(Napi::Env env, std::shared_ptr<Buffer> buffer) {
  const auto bytes = buffer->bytes();
  auto loan = std::make_unique<Loan>();
  loan->loans = shared_from_this();
  loan->buffer = std::move(buffer);
  open_[bytes.data()] = loan.get();
  const auto finalise = [](napi_env own, void*, void* hint) {
    const std::unique_ptr<Loan> ended(static_cast<Loan*>(hint));
    ended->set_hidden(own, 0);
  };
  // Node calls the finaliser even if it fails: at once for a size beyond its limit, or else later.
  napi_value lent;
  const napi_status status = napi_create_external_arraybuffer(env, bytes.data(), bytes.size(),
                                                              finalise, loan.release(), &lent);
  const auto found = open_.find(bytes.data());
  if (status == napi_ok) {
    found->second->set_hidden(env, bytes.size());
    return {env, lent};
  }
  if (found != open_.end()) found->second->end();
  if (env.IsExceptionPending()) env.GetAndClearPendingException();
  fail(Code::kMemoryLimit,
       "this version of Node cannot hold " + std::to_string(bytes.size()) +
           " bytes in one array. Work on smaller parts, or use Node 22 or later");
}

void Loans::end(Napi::ArrayBuffer lent) {
  const auto found = open_.find(lent.Data());
  if (found == open_.end()) return;
  Loan* loan = found->second;
  const std::shared_ptr<Buffer> keep_until_detached = loan->buffer;
  loan->set_hidden(lent.Env(), 0);
  loan->end();
  lent.Detach();
}

void Loans::disown(Napi::ArrayBuffer lent) {
  const auto found = open_.find(lent.Data());
  if (found != open_.end()) found->second->set_hidden(lent.Env(), 0);
}

std::shared_ptr<Buffer> Loans::find(const void* start) const {
  const auto found = open_.find(start);
  return found == open_.end() ? nullptr : found->second->buffer;
}

}  // namespace lazarr::binding
