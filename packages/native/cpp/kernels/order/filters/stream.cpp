// A stream runs arrays through the same steps as a program does. Those sort their history afresh
// each time, so single samples and short arrays go through heaps instead.

#include <optional>

#include "kernels/order/filters/filter.hpp"
#include "kernels/order/filters/split_heaps.hpp"
#include "program/quantiles.hpp"
#include "runtime/pages.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

// An array shorter than this, or than a window, is fed sample by sample.
constexpr size_t kLeastBatch = 32;
constexpr size_t kLeastBlock = 2048;

// One stage, whose history is either in the step's state or in the heaps.
class Stage {
 public:
  explicit Stage(const Instruction& instruction)
      : step_(instruction), state_(step_.needs().planes) {
    reset();
  }

  const Filter& step() const { return step_; }
  size_t reach() const { return step_.settings().window - 1; }

  void reset() {
    heaps_.reset();
    step_.reset(states(), 1);
  }

  void prepare_for_samples() {
    if (heaps_) return;
    heaps_.emplace(reach() + 1, step_.settings().quantile);
    for (size_t row = 0; row < reach(); ++row) heaps_->push(history()[row]);
  }

  double feed(double sample) {
    const FilterSettings& settings = step_.settings();
    const auto rows = static_cast<size_t>(++state_[0]);
    if (settings.stride > 1 && rows % settings.stride != 0) return kNaN;
    heaps_->push(sample);
    const double quantile = heaps_->quantile();
    if (settings.rate > 1 && rows % (settings.stride * settings.rate) != 0) return kNaN;
    if (!settings.high_pass) return quantile;
    return heaps_->sample(settings.delay(rows / settings.stride - 1)) - quantile;
  }

  // `samples` and `results` are padded, and do not overlap.
  void feed(const Cell* samples, size_t rows, Cell* results, Cell* scratch, Lookahead& ahead) {
    if (heaps_) {
      for (size_t row = 0; row < reach(); ++row) history()[row] = heaps_->sample(reach() - 1 - row);
      heaps_.reset();
    }
    const size_t pitch = round_up(rows, kPadding);
    Call call{.frame = {0, rows, 0, 1, true},
              .output = {results, pitch},
              .states = states(),
              .scratch = scratch,
              .ahead = ahead};
    call.inputs.fill({const_cast<Cell*>(samples), pitch});
    step_.run(call);
    ahead = call.ahead;
  }

 private:
  States states() { return {state_.data(), 1, state_.size(), 1}; }
  Cell* history() { return state_.data() + 1; }

  Filter step_;
  std::vector<Cell> state_;
  std::optional<SplitHeaps> heaps_;
};

class Cascade final : public Stream {
 public:
  explicit Cascade(std::span<const Instruction> instructions) {
    check_argument(!instructions.empty(), "expected at least one stage");
    stages_.reserve(instructions.size());
    for (const Instruction& instruction : instructions) {
      const Stage& stage = stages_.emplace_back(instruction);
      least_batch_ = std::max(least_batch_, stage.reach());
      block_ = std::max(block_, round_up(stage.step().needs().rows_in_line, kPadding));
    }
  }

  double feed(double sample) override {
    for (Stage& stage : stages_) stage.prepare_for_samples();
    for (Stage& stage : stages_) sample = stage.feed(sample);
    return sample;
  }

  void feed(std::span<const double> samples, std::span<double> results) override {
    if (samples.size() < least_batch_) {
      for (size_t at = 0; at < samples.size(); ++at) results[at] = feed(samples[at]);
      return;
    }
    const size_t block = std::min(block_, round_up(samples.size(), kPadding));
    reserve(block);
    Scratch scratch(reinterpret_cast<Cell*>(scratch_.data()));
    const std::array buffers{scratch.take(block), scratch.take(block)};
    for (size_t first = 0; first < samples.size(); first += block) {
      const size_t rows = std::min(block, samples.size() - first);
      const Cell* input = samples.data() + first;
      Cell* const target = results.data() + first;
      const size_t next_rows = std::min(block, samples.size() - first - rows);
      Lookahead ahead{Prefetcher({input + rows, next_rows}), Prefetcher({target, rows})};
      // The caller's arrays are not padded, so a partial block is copied first.
      if (rows % kPadding != 0) {
        std::copy_n(input, rows, buffers[1]);
        input = buffers[1];
      }
      for (size_t index = 0; index < stages_.size(); ++index) {
        const bool in_place =
            index + 1 == stages_.size() && rows % kPadding == 0 && input != target;
        Cell* const output = in_place ? target : buffers[index % 2];
        stages_[index].feed(input, rows, output, scratch.rest(), ahead);
        input = output;
      }
      if (input != target) std::copy_n(input, rows, target);
    }
  }

  void reset() override {
    for (Stage& stage : stages_) stage.reset();
  }

 private:
  void reserve(size_t block) {
    size_t cells = 0;
    for (const Stage& stage : stages_) {
      cells = std::max(cells, stage.step().scratch_cells({0, block, 0, 1, true}, 1));
    }
    const size_t bytes = (2 * block + cells) * sizeof(Cell);
    if (scratch_.size() < bytes) scratch_ = Pages(bytes);
  }

  std::vector<Stage> stages_;
  size_t least_batch_ = kLeastBatch;
  size_t block_ = kLeastBlock;
  Pages scratch_;
};

}  // namespace

std::unique_ptr<Stream> make_stream(std::span<const Instruction> stages) {
  return std::make_unique<Cascade>(stages);
}

}  // namespace lazarr::LAZARR_TARGET
