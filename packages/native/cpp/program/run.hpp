#pragma once

#include <atomic>
#include <optional>
#include <span>
#include <vector>

#include "program/program.hpp"
#include "program/tiling.hpp"
#include "runtime/buffer_pool.hpp"

namespace lazarr {

// How a run treats one of the program's states.
enum class StateMode {
  kLocal,   // Starts empty, and is gone after the run.
  kFresh,   // Starts empty, in the caller's memory.
  kResume,  // Carries on from the caller's memory.
  kIdle,    // Its step is skipped.
};

// The memory behind one argument of a run. Absent for an operand that the run leaves out.
using Memory = std::optional<std::span<std::byte>>;

struct TypedBytes {
  DType dtype;
  std::span<std::byte> bytes;
};

// One run of a program over particular arrays, checked and ready for any thread.
class Run {
 public:
  // `layout` holds the shapes of the rows, the lanes and the result's rows, the number of groups,
  // each state's mode, and each present operand's offset and strides (rows first). `arguments`
  // holds the labels, the operands, then the states. Throws if anything reaches outside its memory.
  Run(const Program& program, LayoutReader layout, std::span<const Memory> arguments);

  // Makes the run read `input` and write `output` in place of its own arrays, which may be gone.
  // The two must not overlap, must have the dtypes and lengths of the old arrays, and must be all
  // the memory that the run needs. Otherwise this returns false, and the run must not be executed.
  bool rebind(TypedBytes input, TypedBytes output);

  size_t scratch_bytes() const { return scratch_bytes_; }
  // The most that any run of this size needs.
  static size_t most_scratch_bytes(const Program& program, const Extent& extent);

  // `scratch` is aligned for vectors.
  void execute(std::span<std::byte> scratch) const;

  // How many threads can share it.
  size_t portions() const { return tiling_->portions; }
  // The fewest portions that any run of this size has.
  static size_t fewest_portions(const Program& program, const Extent& extent);
  // Executes portions until none is left, or one has failed on any thread. `taken` counts them for
  // all the threads, from 0.
  void execute_portions(const std::shared_ptr<BufferPool>& pool, std::atomic<size_t>& taken) const;

 private:
  friend class Sweep;

  struct BoundState {
    StateMode mode;
    States states;

    bool is_local() const { return mode == StateMode::kLocal; }
  };

  void bind_state(size_t state, StateMode mode, const Memory& memory);
  void bind_operand(size_t index, const Shape& rows, const Shape& lanes, LayoutReader& layout,
                    const Memory& memory);
  std::optional<size_t> find_main_operand(bool written) const;
  void choose_streaming();
  bool has_dense_rows() const;

  const Program& program_;
  Extent extent_;
  std::span<const int32_t> labels_;
  std::vector<Operand> operands_;
  std::vector<BoundState> states_;
  std::optional<size_t> main_input_;
  std::optional<size_t> main_output_;
  std::optional<Tiling> tiling_;
  size_t scratch_bytes_;
};

}  // namespace lazarr
