#include "binding/loans.hpp"

#include <utility>

namespace lazarr::binding {

void Loans::Loan::end() {
  if (!buffer) return;
  loans->open_.erase(buffer->bytes().data());
  buffer.reset();
}

Napi::ArrayBuffer Loans::lend(Napi::Env env, std::shared_ptr<Buffer> buffer) {
  const auto bytes = buffer->bytes();
  auto loan = std::make_unique<Loan>();
  loan->loans = shared_from_this();
  loan->buffer = std::move(buffer);
  open_[bytes.data()] = loan.get();
  const auto lent = Napi::ArrayBuffer::New(
      env, bytes.data(), bytes.size(), [](Napi::Env, void*, Loan* ended) { delete ended; },
      loan.get());
  loan.release();
  return lent;
}

void Loans::end(Napi::ArrayBuffer lent) {
  const auto found = open_.find(lent.Data());
  if (found == open_.end()) return;
  Loan* loan = found->second;
  const std::shared_ptr<Buffer> keep_until_detached = loan->buffer;
  loan->end();
  lent.Detach();
}

std::shared_ptr<Buffer> Loans::find(const void* start) const {
  const auto found = open_.find(start);
  return found == open_.end() ? nullptr : found->second->buffer;
}

}  // namespace lazarr::binding
