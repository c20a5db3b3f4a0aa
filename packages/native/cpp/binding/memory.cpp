#include <algorithm>
#include <vector>

#include "binding/errors.hpp"
#include "binding/exports.hpp"
#include "binding/workspace.hpp"
#include "core/copy.hpp"
#include "core/gather.hpp"
#include "core/take.hpp"

namespace lazarr::binding {
namespace {

StridedCopy read_copy(Napi::Value numbers) {
  LayoutReader layout(float64_memory(numbers));
  return StridedCopy(layout);
}

// (layout, source, target)
Napi::Value copy(const Napi::CallbackInfo& info) {
  read_copy(info[0]).run(typed_memory(info[1]).bytes, typed_memory(info[2]).bytes);
  return info.Env().Undefined();
}

// (workspace, [layout, source, target, layout, ...])
Napi::Value copy_async(const Napi::CallbackInfo& info) {
  struct Piece {
    StridedCopy copy;
    Pinned source;
    Pinned target;
  };
  const Workspace& workspace = Workspace::from(info[0]);
  const auto items = list_argument(info[1]);
  check_argument(items.size() % 3 == 0, "expected a layout, a source and a target for each copy");
  std::vector<Piece> pieces;
  for (size_t at = 0; at < items.size(); at += 3) {
    pieces.push_back({read_copy(items[at]), workspace.pin_input(items[at + 1]),
                      workspace.pin_output(items[at + 2])});
  }
  return workspace.submit(info.Env(), [pieces = std::move(pieces)](const auto&) {
    for (const Piece& piece : pieces) piece.copy.run(piece.source.bytes, piece.target.bytes);
    return 0.0;
  });
}

// The bytes of a typed array, whose type `typed_as` has checked, as its elements.
template <class T>
std::span<const T> elements(std::span<const std::byte> bytes) {
  return {reinterpret_cast<const T*>(bytes.data()), bytes.size() / sizeof(T)};
}

Napi::Value typed_as(Napi::Value array, napi_typedarray_type type) {
  check_argument(array.IsTypedArray() && array.As<Napi::TypedArray>().TypedArrayType() == type,
                 "a list of positions or entries has the wrong type");
  return array;
}

// (layout, positions, entries, source, target)
Napi::Value gather(const Napi::CallbackInfo& info) {
  LayoutReader layout(float64_memory(info[0]));
  Gather(layout).run(float64_memory(info[1]),
                     elements<uint32_t>(typed_memory(typed_as(info[2], napi_uint32_array)).bytes),
                     typed_memory(info[3]).bytes, typed_memory(info[4]).bytes);
  return info.Env().Undefined();
}

// (workspace, layout, positions, entries, source, target)
Napi::Value gather_async(const Napi::CallbackInfo& info) {
  const Workspace& workspace = Workspace::from(info[0]);
  LayoutReader layout(float64_memory(info[1]));
  return workspace.submit(
      info.Env(),
      [gather = Gather(layout),
       positions = workspace.pin_input(typed_as(info[2], napi_float64_array)),
       entries = workspace.pin_input(typed_as(info[3], napi_uint32_array)),
       source = workspace.pin_input(info[4]), target = workspace.pin_output(info[5])](const auto&) {
        gather.run(elements<double>(positions.bytes), elements<uint32_t>(entries.bytes),
                   source.bytes, target.bytes);
        return 0.0;
      });
}

// (workspace, layout, source, indices, target)
Napi::Value take_async(const Napi::CallbackInfo& info) {
  const Workspace& workspace = Workspace::from(info[0]);
  LayoutReader layout(float64_memory(info[1]));
  return workspace.submit(info.Env(),
                          [take = Take(layout), source = workspace.pin_input(info[2]),
                           indices = workspace.pin_input(typed_as(info[3], napi_float64_array)),
                           target = workspace.pin_output(info[4])](const auto&) {
                            take.run(source.bytes, elements<double>(indices.bytes), target.bytes);
                            return 0.0;
                          });
}

// Whether the allocator seems to have used this memory before. Fresh pages are zero, and the heap
// grows at its end. Recycled pages gain nothing from huge-page advice, and that call can wait long
// for a lock that the garbage collector's threads hold.
bool seems_recycled(std::span<const std::byte> memory) {
  constexpr size_t kFromEnd = 8 << 10;
  constexpr size_t kProbed = 64;
  const auto is_set = [](std::byte byte) { return byte != std::byte{}; };
  return std::ranges::any_of(memory.last(kFromEnd).first(kProbed), is_set);
}

Napi::Value advise(const Napi::CallbackInfo& info) {
  const auto memory = typed_memory(info[0]).bytes;
  if (memory.size() >= kHugePage && !seems_recycled(memory)) advise_huge_pages(memory);
  return info.Env().Undefined();
}

}  // namespace

void export_memory(Napi::Object exports) {
  export_function<copy>(exports, "copy");
  export_function<copy_async>(exports, "copyAsync");
  export_function<gather>(exports, "gather");
  export_function<gather_async>(exports, "gatherAsync");
  export_function<take_async>(exports, "takeAsync");
  export_function<advise>(exports, "adviseHugePages");
}

}  // namespace lazarr::binding
