#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "program/step.hpp"

namespace lazarr::LAZARR_TARGET {

// An instruction's name and how to compile it. Tables of these must be constexpr: a dynamic
// initialiser would run this target's instructions on every CPU.
struct Entry {
  std::string_view op;
  std::unique_ptr<Step> (*make)(const Instruction&);
};

template <class Kind>
std::unique_ptr<Step> make(const Instruction& instruction) {
  return std::make_unique<Kind>(instruction);
}

std::span<const Entry> transfer_steps();
std::span<const Entry> source_steps();
std::span<const Entry> elementwise_steps();
std::span<const Entry> fold_steps();
std::span<const Entry> scan_steps();
std::span<const Entry> window_steps();
std::span<const Entry> span_window_steps();
std::span<const Entry> numeric_steps();
std::span<const Entry> digit_steps();
std::span<const Entry> holistic_steps();
std::span<const Entry> topk_steps();
std::span<const Entry> lane_steps();
std::span<const Entry> order_window_steps();
std::span<const Entry> filter_steps();

}  // namespace lazarr::LAZARR_TARGET
