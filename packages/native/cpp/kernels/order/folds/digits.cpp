#include <algorithm>

#include "kernels/drivers/results.hpp"
#include "kernels/drivers/summing_step.hpp"
#include "kernels/registry.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

// One pass of a selection by radix. Values are seen as 64 bits that order as they do. Of those
// whose first `known` bits are the second input, it counts how many have each next `bits` bits.
class Digits final : public SummingStep {
 public:
  explicit Digits(const Instruction& instruction)
      : known_(to_size(instruction.setting("known", 0))),
        bits_(to_size(instruction.setting("bits", 0))),
        grouped_(instruction.setting("grouped", 0) != 0) {
    check_argument(bits_ >= 1 && bits_ <= 16 && known_ + bits_ <= 64, "a digit is out of range");
  }

  Needs needs() const override { return {.planes = digits(), .grouped = grouped_}; }

  void run(Call& call) const override {
    const Frame frame = call.frame;
    const States states = call.states;
    const int32_t* labels = grouped_ ? call.labels : nullptr;
    const size_t width = frame.width();
    for (size_t down = 0; down < frame.height(); ++down) {
      for (size_t across = 0; across < width; across += kWidth) {
        const F64 values = load(call.inputs[0].row(down) + across);
        const U64 key = order_bits(values) >> (64 - known_ - bits_);
        const U64 prefix = known_ == 0 ? U64{} : load<U64>(call.inputs[1].row(down) + across);
        const Mask counts = is_present(values) & (key >> bits_ == prefix);
        // After the first pass, nearly all values are passed over here.
        if (!any(counts)) continue;
        for (size_t at = 0; at < std::min(kWidth, width - across); ++at) {
          const size_t row = frame.lines ? across + at : down;
          const int32_t group = labels == nullptr ? 0 : labels[row];
          if (group < 0) continue;
          Cell* const cells =
              states.of(static_cast<size_t>(group), frame.lines ? down : across + at);
          cells[(key[at] & (digits() - 1)) * states.pitch] -= static_cast<double>(counts[at]);
        }
      }
    }
  }

  void finish(Call& call) const override {
    const size_t pitch = call.states.pitch;
    finish_each(call, digits(),
                [=](const Cell* cells, size_t digit) { return cells[digit * pitch]; });
  }

 private:
  static U64 order_bits(F64 values) {
    const U64 bits = std::bit_cast<U64>(values);
    return bits ^ (-(bits >> 63) | uint64_t{1} << 63);
  }

  size_t digits() const { return size_t{1} << bits_; }

  size_t known_;
  size_t bits_;
  bool grouped_;
};

constexpr Entry kSteps[] = {{"fold.digits", make<Digits>}};

}  // namespace

std::span<const Entry> digit_steps() { return kSteps; }

}  // namespace lazarr::LAZARR_TARGET
