#include "kernels/registry.hpp"

namespace lazarr::LAZARR_TARGET {

std::unique_ptr<Step> make_step(const Instruction& instruction) {
  const std::span<const Entry> tables[] = {
      transfer_steps(),     source_steps(), elementwise_steps(), fold_steps(),    scan_steps(),
      window_steps(),       digit_steps(),  holistic_steps(),    topk_steps(),    lane_steps(),
      order_window_steps(), filter_steps(), span_window_steps(), numeric_steps(),
  };
  for (const auto table : tables) {
    for (const Entry& entry : table) {
      if (entry.op == instruction.op) return entry.make(instruction);
    }
  }
  fail(Code::kInvalidArgument, "unknown instruction " + instruction.op);
}

}  // namespace lazarr::LAZARR_TARGET
