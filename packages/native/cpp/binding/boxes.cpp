#include "kernels/boxes/boxes.hpp"

#include "binding/errors.hpp"
#include "binding/exports.hpp"
#include "binding/workspace.hpp"
#include "core/strided.hpp"

namespace lazarr::binding {
namespace {

// Reads an offset and the strides, and throws unless all that they reach lies within `memory`.
std::byte* box_operand(const Pinned& memory, size_t element_size, LayoutReader& layout,
                       const Shape& shape, std::vector<BoxAxis>& axes,
                       ptrdiff_t BoxAxis::* stride) {
  const ptrdiff_t offset = layout.integer();
  LayoutReader strides = layout;
  Axes reach;
  reach.read(shape, layout);
  check_argument(shape.count > 0, "a block is empty");
  check_bounds(offset + reach.lowest(), offset + reach.highest(),
               memory.bytes.size() / element_size);
  for (BoxAxis& axis : axes) axis.*stride = strides.integer();
  return memory.bytes.data() + static_cast<size_t>(offset) * element_size;
}

// (workspace, statistic, min_count, layout, source, target, weights?)
Napi::Value fold_boxes_async(const Napi::CallbackInfo& info) {
  const Workspace& workspace = Workspace::from(info[0]);
  const DType dtype = typed_memory(info[4]).dtype;
  check_argument((dtype == DType::kFloat32 || dtype == DType::kFloat64) &&
                     typed_memory(info[5]).dtype == dtype,
                 "a box takes and gives floats of one type");
  BoxCall call{.statistic = {.op = string_argument(info[1]),
                             .dtype = dtype,
                             .settings = {{"minCount", number_argument(info[2])}}}};
  LayoutReader layout(float64_memory(info[3]));
  const Shape from = Shape::read(layout);
  const Shape to = Shape::read(layout);
  check_argument(from.rank == to.rank && to.rank > 0, "the blocks must have the same axes");
  size_t size = 1;
  size_t last_weight = 0;
  for (size_t axis = 0; axis < to.rank; ++axis) {
    BoxAxis own{to.lengths[axis], from.lengths[axis], layout.integer(), layout.size()};
    own.weight_stride = layout.size();
    check_argument(own.window >= 1, "a window is empty");
    size = checked_product(size, own.window);
    last_weight += checked_product(own.window - 1, own.weight_stride);
    call.axes.push_back(own);
  }
  check_argument(size <= kLargestBox, "the window is too large");
  if (!info[6].IsUndefined()) {
    const std::span<double> weights = float64_memory(info[6]);
    check_argument(last_weight < weights.size(), "the weights do not fit the window");
    call.statistic.table.assign(weights.begin(), weights.end());
  }

  const Pinned source = workspace.pin_input(info[4]);
  const Pinned target = workspace.pin_output(info[5]);
  call.source =
      box_operand(source, size_of(dtype), layout, from, call.axes, &BoxAxis::source_stride);
  call.target = box_operand(target, size_of(dtype), layout, to, call.axes, &BoxAxis::target_stride);
  return workspace.submit(info.Env(), [call, source, target](const auto&) {
    LAZARR_DISPATCH(fold_boxes)(call);
    return 0.0;
  });
}

}  // namespace

void export_boxes(Napi::Object exports) { export_function<fold_boxes_async>(exports, "foldBoxes"); }

}  // namespace lazarr::binding
