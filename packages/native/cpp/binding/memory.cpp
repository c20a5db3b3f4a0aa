#include <algorithm>
#include <vector>

#include "binding/errors.hpp"
#include "binding/exports.hpp"
#include "binding/workspace.hpp"
#include "core/copy.hpp"
#include "core/gather.hpp"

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

// (workspace, layout, positions, source, target)
Napi::Value gather_async(const Napi::CallbackInfo& info) {
  const Workspace& workspace = Workspace::from(info[0]);
  LayoutReader layout(float64_memory(info[1]));
  const size_t count = float64_memory(info[2]).size();
  return workspace.submit(
      info.Env(),
      [gather = Gather(layout), count, positions = workspace.pin_input(info[2]),
       source = workspace.pin_input(info[3]), target = workspace.pin_output(info[4])](const auto&) {
        const auto* indices = reinterpret_cast<const double*>(positions.bytes.data());
        gather.run({indices, count}, source.bytes, target.bytes);
        return 0.0;
      });
}

// Fresh pages are zero, and the heap grows at its end. Recycled ones gain nothing from advice, and
// the call can wait long for a lock that the garbage collector's threads hold.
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
  export_function<gather_async>(exports, "gatherAsync");
  export_function<advise>(exports, "adviseHugePages");
}

}  // namespace lazarr::binding
