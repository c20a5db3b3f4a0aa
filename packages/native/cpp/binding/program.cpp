#include <algorithm>
#include <atomic>
#include <vector>

#include "binding/errors.hpp"
#include "binding/exports.hpp"
#include "binding/program_text.hpp"
#include "binding/workspace.hpp"
#include "program/run.hpp"

namespace lazarr::binding {
namespace {

// Scratch up to this size is kept between calls on the JavaScript thread.
constexpr size_t kKeptScratch = 8 << 20;

// What a handle holds. The last run on the JavaScript thread is kept, so that it can be repeated.
struct Compiled : Program {
  using Program::Program;

  std::optional<Run> last_run;
};

// The memory of a run's labels, operands and states, which start at info[first]. `pin` is given
// each typed array, its bytes and whether the run writes to it, and returns the bytes to use.
template <class Pin>
std::vector<Memory> read_arguments(const Napi::CallbackInfo& info, size_t first,
                                   const Program& program, Pin pin) {
  std::vector<Memory> arguments;
  arguments.reserve(info.Length());
  const auto add = [&](std::optional<DType> dtype, bool written) {
    const Napi::Value value = info[first + arguments.size()];
    if (value.IsUndefined()) {
      arguments.emplace_back();
    } else if (!dtype) {
      arguments.emplace_back(std::span<std::byte>());
    } else {
      const TypedMemory memory = typed_memory(value);
      check_argument(memory.dtype == dtype, "an array is not of the dtype that was declared");
      arguments.emplace_back(pin(value, memory.bytes, written));
    }
  };
  add(DType::kInt32, false);
  for (const Program::OperandUse& use : program.operands()) add(use.dtype, use.written);
  for (size_t state = 0; state < program.states().size(); ++state) add(DType::kFloat64, true);
  return arguments;
}

// (text)
Napi::Value compile(const Napi::CallbackInfo& info) {
  return Handle<Compiled>::make(info.Env(), std::make_shared<Compiled>(read_program_text(info[0])));
}

void execute_here(const Run& run) {
  thread_local Pages kept;
  Pages temporary;
  const size_t bytes = run.scratch_bytes();
  Pages& scratch = bytes <= kKeptScratch ? kept : temporary;
  if (scratch.size() < bytes) scratch = Pages(bytes);
  run.execute({scratch.data(), bytes});
}

// (program, layout, labels, ...operands, ...states)
Napi::Value run(const Napi::CallbackInfo& info) {
  Compiled& program = *Handle<Compiled>::from(info[0]);
  const auto in_place = [](Napi::Value, std::span<std::byte> bytes, bool) { return bytes; };
  execute_here(program.last_run.emplace(program, LayoutReader(float64_memory(info[1])),
                                        read_arguments(info, 2, program, in_place)));
  return info.Env().Undefined();
}

// (program, input, output)
Napi::Value rerun(const Napi::CallbackInfo& info) {
  std::optional<Run>& run = Handle<Compiled>::from(info[0])->last_run;
  const auto input = typed_memory_if_any(info[1]);
  const auto output = typed_memory_if_any(info[2]);
  const bool suits = run && input && output &&
                     run->rebind({input->dtype, input->bytes}, {output->dtype, output->bytes});
  if (suits) execute_here(*run);
  return Napi::Boolean::New(info.Env(), suits);
}

// (workspace, program, parallelism, layout, labels, ...operands, ...states)
Napi::Value run_async(const Napi::CallbackInfo& info) {
  const Workspace& workspace = Workspace::from(info[0]);
  const auto program = Handle<Compiled>::from(info[1]);
  std::vector<Pinned> pins;
  const auto pin = [&](Napi::Value array, std::span<std::byte>, bool written) {
    return pins.emplace_back(written ? workspace.pin_output(array) : workspace.pin_input(array))
        .bytes;
  };
  Run run(*program, LayoutReader(float64_memory(info[3])), read_arguments(info, 4, *program, pin));
  const size_t parallelism = std::clamp<size_t>(size_argument(info[2]), 1, run.portions());
  auto work = [program, pins = std::move(pins), run = std::move(run),
               taken = std::make_shared<std::atomic<size_t>>(0)](const auto& pool) {
    run.execute_portions(pool, *taken);
    return 0.0;
  };
  // The job is urgent because a task's next run cannot start before this one ends. The task's reads
  // can start at any time, so they are left waiting, to keep the threads busy between runs.
  return workspace.submit(info.Env(), std::move(work), {.threads = parallelism, .is_urgent = true});
}

// (workspace, program, state, groups, lanes, into, later)
Napi::Value merge_async(const Napi::CallbackInfo& info) {
  const Workspace& workspace = Workspace::from(info[0]);
  const auto program = Handle<Compiled>::from(info[1]);
  const size_t state = size_argument(info[2]);
  const size_t groups = size_argument(info[3]);
  const size_t lanes = size_argument(info[4]);
  const std::array pins{workspace.pin_output(info[5]), workspace.pin_output(info[6])};
  const States into = program->view_states(state, float64_memory(info[5]), groups, lanes);
  const States later = program->view_states(state, float64_memory(info[6]), groups, lanes);
  return workspace.submit(info.Env(), [program, pins, state, into, later, lanes](const auto&) {
    program->states()[state].owner->merge(into, later, lanes);
    return 0.0;
  });
}

// (program, state, groups, lanes)
Napi::Value state_length(const Napi::CallbackInfo& info) {
  const size_t cells = Handle<Compiled>::from(info[0])->state_cells(
      size_argument(info[1]), size_argument(info[2]), size_argument(info[3]));
  return Napi::Number::New(info.Env(), static_cast<double>(cells));
}

// (program, rows, lanes, groups, resultRows)
template <size_t (*kMeasure)(const Program&, const Extent&)>
Napi::Value measure(const Napi::CallbackInfo& info) {
  const Extent extent{size_argument(info[1]), size_argument(info[2]), size_argument(info[3]),
                      size_argument(info[4])};
  const size_t figure = kMeasure(*Handle<Compiled>::from(info[0]), extent);
  return Napi::Number::New(info.Env(), static_cast<double>(figure));
}

}  // namespace

void export_program(Napi::Object exports) {
  export_function<compile>(exports, "compile");
  export_function<run>(exports, "run");
  export_function<rerun>(exports, "rerun");
  export_function<run_async>(exports, "runAsync");
  export_function<merge_async>(exports, "mergeAsync");
  export_function<state_length>(exports, "stateLength");
  export_function<measure<Run::most_scratch_bytes>>(exports, "scratchBytes");
  export_function<measure<Run::fewest_portions>>(exports, "portions");
}

}  // namespace lazarr::binding
