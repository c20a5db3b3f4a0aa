#include "binding/loans.hpp"

#include <utility>

namespace lazarr::binding {

void Loans::Loan::end() {
  if (!buffer) return;
  loans->open_.erase(buffer->bytes().data());
  buffer.reset();
}

void Loans::Loan::set_hidden(napi_env env, size_t bytes) {
  const int64_t before = std::exchange(hidden_bytes, static_cast<int64_t>(bytes));
  int64_t total;
  if (before != hidden_bytes) napi_adjust_external_memory(env, before - hidden_bytes, &total);
}

Napi::ArrayBuffer Loans::lend(Napi::Env env, std::shared_ptr<Buffer> buffer) {
  const auto bytes = buffer->bytes();
  auto loan = std::make_unique<Loan>();
  loan->loans = shared_from_this();
  loan->buffer = std::move(buffer);
  open_[bytes.data()] = loan.get();
  const auto lent = Napi::ArrayBuffer::New(
      env, bytes.data(), bytes.size(),
      [](Napi::Env own, void*, Loan* ended) {
        ended->set_hidden(own, 0);
        delete ended;
      },
      loan.get());
  loan.release()->set_hidden(env, bytes.size());
  return lent;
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
