#include "program/run.hpp"

#include <algorithm>
#include <cstdlib>
#include <functional>

#include "program/sweep.hpp"

namespace lazarr {
namespace {

constexpr size_t kStreamedBytes = 3 << 20;

template <class T>
std::span<T> elements_of(std::span<std::byte> bytes) {
  return {reinterpret_cast<T*>(bytes.data()), bytes.size() / sizeof(T)};
}

}  // namespace

Run::Run(const Program& program, LayoutReader layout, std::span<const Memory> arguments)
    : program_(program), operands_(program.operands().size()) {
  const size_t state_count = program.states().size();
  check_argument(arguments.size() == 1 + operands_.size() + state_count,
                 "expected the labels, each operand and each state");
  const Shape rows = Shape::read(layout);
  const Shape lanes = Shape::read(layout);
  const Shape result_rows = Shape::read(layout);
  extent_ = {rows.count, lanes.count, layout.size(), result_rows.count};
  checked_product(std::max(rows.count, result_rows.count), lanes.count);

  if (arguments[0]) {
    labels_ = elements_of<int32_t>(*arguments[0]);
    check_argument(labels_.size() == rows.count, "expected a label for each row");
  } else {
    check_argument(extent_.groups == 1 || rows.count == 0 ||
                       (program.needs().chooses_groups && !program.needs().grouped),
                   "groups need labels");
  }
  check_argument(extent_.groups > 0 || result_rows.count == 0, "without groups there is no result");

  states_.reserve(state_count);
  for (size_t state = 0; state < state_count; ++state) {
    const size_t mode = layout.size();
    check_argument(mode <= static_cast<size_t>(StateMode::kIdle), "unknown state mode");
    bind_state(state, static_cast<StateMode>(mode), arguments[1 + operands_.size() + state]);
  }
  Shape groups;
  groups.rank = 1;
  groups.count = groups.lengths[0] = extent_.groups;
  for (size_t index = 0; index < operands_.size(); ++index) {
    const Program::OperandUse& use = program.operands()[index];
    const Shape& own_rows = use.in_epilogue ? result_rows : use.by_group ? groups : rows;
    const bool needed = !use.written && (use.in_epilogue ? result_rows : rows).count > 0;
    check_argument(arguments[1 + index] || !needed, "an operand that is read is missing");
    bind_operand(index, own_rows, lanes, layout, arguments[1 + index]);
  }
  main_input_ = find_main_operand(false);
  main_output_ = find_main_operand(true);
  choose_streaming();
  tiling_.emplace(program, extent_, has_dense_rows());
  scratch_bytes_ = Sweep::scratch_bytes(program, *tiling_, extent_.groups,
                                        std::ranges::any_of(states_, &BoundState::is_local));
}

void Run::bind_state(size_t state, StateMode mode, const Memory& memory) {
  States states{};
  if (mode == StateMode::kFresh || mode == StateMode::kResume) {
    check_argument(memory.has_value(), "a state that outlives the run needs memory");
    states = program_.view_states(state, elements_of<Cell>(*memory), extent_.groups, extent_.lanes);
  }
  states_.push_back({mode, states});
}

void Run::bind_operand(size_t index, const Shape& rows, const Shape& lanes, LayoutReader& layout,
                       const Memory& memory) {
  Operand& operand = operands_[index];
  operand.bound = memory.has_value();
  operand.streamed = false;
  if (!operand.bound) return;
  operand.offset = layout.integer();
  operand.rows.read(rows, layout);
  operand.lanes.read(lanes, layout);

  const std::optional<DType> dtype = program_.operands()[index].dtype;
  if (!dtype) return;
  operand.data = memory->data();
  operand.length = memory->size() / size_of(*dtype);
  if (rows.count == 0 || lanes.count == 0) return;
  check_bounds(operand.offset + operand.rows.lowest() + operand.lanes.lowest(),
               operand.offset + operand.rows.highest() + operand.lanes.highest(), operand.length);
}

// The first array of the body that varies along both the rows and the lanes.
std::optional<size_t> Run::find_main_operand(bool written) const {
  for (size_t index = 0; index < operands_.size(); ++index) {
    const Program::OperandUse& use = program_.operands()[index];
    const Operand& operand = operands_[index];
    if (!operand.bound || !use.dtype || use.in_epilogue || use.by_group) continue;
    if (use.written == written && operand.rows.step() != 0 && operand.lanes.step() != 0)
      return index;
  }
  return std::nullopt;
}

void Run::choose_streaming() {
  if (!main_output_) return;
  Operand& output = operands_[*main_output_];
  const DType dtype = *program_.operands()[*main_output_].dtype;
  bool in_place = false;
  for (size_t index = 0; index < operands_.size(); ++index) {
    const Program::OperandUse& use = program_.operands()[index];
    in_place |=
        operands_[index].bound && use.dtype && !use.written && operands_[index].data == output.data;
  }
  output.streamed = !in_place && (dtype == DType::kFloat64 || dtype == DType::kFloat32) &&
                    extent_.rows * extent_.lanes * size_of(dtype) >= kStreamedBytes;
}

bool Run::has_dense_rows() const {
  const std::optional<size_t> main = main_input_ ? main_input_ : main_output_;
  if (!main || extent_.rows <= 1) return false;
  return std::abs(operands_[*main].rows.step()) < std::abs(operands_[*main].lanes.step());
}

bool Run::rebind(TypedBytes input, TypedBytes output) {
  const auto precedes = [](std::span<std::byte> first, std::span<std::byte> second) {
    return std::less_equal()(first.data() + first.size(), second.data());
  };
  if (!precedes(input.bytes, output.bytes) && !precedes(output.bytes, input.bytes)) return false;
  if (!labels_.empty() || !std::ranges::all_of(states_, &BoundState::is_local)) return false;
  // A run that never reads its input, as a count of integers does not, cannot vouch for this one.
  bool reads_input = false;
  for (size_t index = 0; index < operands_.size(); ++index) {
    const Program::OperandUse& use = program_.operands()[index];
    Operand& operand = operands_[index];
    if (!operand.bound || !use.dtype) continue;
    const auto& [dtype, bytes] = use.written ? output : input;
    if (dtype != use.dtype || bytes.size() != operand.length * size_of(dtype)) return false;
    operand.data = bytes.data();
    reads_input |= !use.written;
  }
  return reads_input;
}

size_t Run::most_scratch_bytes(const Program& program, const Extent& extent) {
  const auto bytes = [&](bool dense_rows) {
    return Sweep::scratch_bytes(program, Tiling(program, extent, dense_rows), extent.groups, true);
  };
  return std::max(bytes(false), bytes(true));
}

void Run::execute(std::span<std::byte> scratch) const {
  Sweep(*this, scratch).run(0, extent_.lanes);
}

size_t Run::fewest_portions(const Program& program, const Extent& extent) {
  return std::min(Tiling(program, extent, false).portions, Tiling(program, extent, true).portions);
}

void Run::execute_portions(const std::shared_ptr<BufferPool>& pool,
                           std::atomic<size_t>& taken) const {
  size_t portion = taken++;
  if (portion >= portions()) return;
  try {
    const Buffer scratch(pool, scratch_bytes_);
    Sweep sweep(*this, scratch.bytes());
    for (const size_t lanes = tiling_->portion_lanes; portion < portions(); portion = taken++) {
      sweep.run(portion * lanes, std::min((portion + 1) * lanes, extent_.lanes));
    }
  } catch (...) {
    taken = portions();
    throw;
  }
}

}  // namespace lazarr
