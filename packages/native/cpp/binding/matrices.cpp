#include "kernels/matrices/matrices.hpp"

#include "binding/arguments.hpp"
#include "binding/errors.hpp"
#include "binding/exports.hpp"

namespace lazarr::binding {
namespace {

MatrixKind matrix_kind(const std::string& name) {
  if (name == "whole") return MatrixKind::kWhole;
  if (name == "moving") return MatrixKind::kMoving;
  check_argument(name == "decaying", "unknown kind of matrix");
  return MatrixKind::kDecaying;
}

// Reads an offset and the strides, and throws unless all that they reach lies within `memory`.
MatrixOperand matrix_operand(const TypedMemory& memory, LayoutReader& layout, const Shape& batch,
                             size_t rows, size_t columns) {
  MatrixOperand operand{.dtype = memory.dtype};
  const ptrdiff_t offset = layout.integer();
  operand.tables.read(batch, layout);
  operand.row_stride = layout.integer();
  operand.column_stride = layout.integer();
  if (batch.count == 0 || rows == 0 || columns == 0) return operand;

  ptrdiff_t lowest = offset + operand.tables.lowest();
  ptrdiff_t highest = offset + operand.tables.highest();
  for (const auto& [length, stride] :
       {std::pair{rows, operand.row_stride}, std::pair{columns, operand.column_stride}}) {
    const size_t span = checked_product(length - 1, static_cast<size_t>(std::abs(stride)));
    stride < 0 ? lowest -= static_cast<ptrdiff_t>(span) : highest += static_cast<ptrdiff_t>(span);
  }
  const size_t element_size = size_of(memory.dtype);
  check_bounds(lowest, highest, memory.bytes.size() / element_size);
  operand.data = memory.bytes.data() + static_cast<size_t>(offset) * element_size;
  return operand;
}

// (kind, correlates, settings, layout, input, output)
Napi::Value pair_matrices(const Napi::CallbackInfo& info) {
  const MatrixKind kind = matrix_kind(string_argument(info[0]));
  const std::span<const double> settings = float64_memory(info[2]);
  check_argument(settings.size() == 5, "expected five settings");
  MatrixCall call{.kind = kind,
                  .correlates = info[1].ToBoolean(),
                  .window = to_size(settings[0]),
                  .min_count = settings[1],
                  .ddof = settings[2],
                  .alpha = settings[3],
                  .min_weight = settings[4]};
  check_argument(call.window > 0, "the window must be at least 1");

  LayoutReader layout(float64_memory(info[3]));
  const Shape batch = Shape::read(layout);
  call.tables = batch.count;
  call.rows = layout.size();
  call.columns = layout.size();
  const size_t matrices = kind == MatrixKind::kWhole ? 1 : call.rows;
  const size_t cells = checked_product(call.columns, call.columns);
  call.input = matrix_operand(typed_memory(info[4]), layout, batch, call.rows, call.columns);
  call.output = matrix_operand(typed_memory(info[5]), layout, batch, matrices, cells);
  check_argument(call.output.dtype == DType::kFloat32 || call.output.dtype == DType::kFloat64,
                 "the matrices must be floats");
  check_argument(call.output.column_stride == 1, "each matrix must be contiguous");
  if (call.tables > 0 && matrices > 0 && cells > 0) LAZARR_DISPATCH(compute_matrices)(call);
  return info.Env().Undefined();
}

}  // namespace

void export_matrices(Napi::Object exports) {
  export_function<pair_matrices>(exports, "pairMatrices");
}

}  // namespace lazarr::binding
