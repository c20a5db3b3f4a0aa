#include "core/sorted_runs.hpp"

#include <vector>

#include "binding/errors.hpp"
#include "binding/exports.hpp"
#include "binding/workspace.hpp"

namespace lazarr::binding {
namespace {

// Pins the typed arrays among a call's arguments, and views each as elements of T.
class Arguments {
 public:
  explicit Arguments(const Napi::CallbackInfo& info)
      : workspace(Workspace::from(info[0])), info_(info) {}

  template <class T>
  std::span<T> next(DType dtype) {
    const Napi::Value array = info_[1 + pins.size()];
    check_argument(typed_memory(array).dtype == dtype, "an array is of the wrong type");
    const auto bytes = pins.emplace_back(workspace.pin_output(array)).bytes;
    return {reinterpret_cast<T*>(bytes.data()), bytes.size() / sizeof(T)};
  }

  const Workspace& workspace;
  std::vector<Pinned> pins;

 private:
  const Napi::CallbackInfo& info_;
};

// (workspace, keys, cells, run, entries)
Napi::Value make_run_async(const Napi::CallbackInfo& info) {
  Arguments arguments(info);
  const auto keys = arguments.next<const uint64_t>(DType::kUint64);
  const auto cells = arguments.next<const int32_t>(DType::kInt32);
  const auto run = arguments.next<Record>(DType::kUint64);
  const auto entries = arguments.next<int32_t>(DType::kInt32);
  return arguments.workspace.submit(info.Env(), [=, pins = arguments.pins](const auto& pool) {
    const Buffer scratch(pool, run_scratch_bytes(keys.size()));
    return static_cast<double>(make_run(keys, cells, run, entries, scratch.bytes()));
  });
}

// (workspace, pages, cursors, progress, ranks, modes, modeCounts)
Napi::Value merge_runs_async(const Napi::CallbackInfo& info) {
  Arguments arguments(info);
  const auto pages = arguments.next<const Record>(DType::kUint64);
  const auto cursors = arguments.next<PageCursor>(DType::kFloat64);
  const auto progress = arguments.next<uint64_t>(DType::kUint64);
  check_argument(progress.size() == 2, "a merge's progress is two numbers");
  const Merge merge{pages,
                    cursors,
                    progress.first<2>(),
                    arguments.next<double>(DType::kFloat64),
                    arguments.next<uint64_t>(DType::kUint64),
                    arguments.next<uint64_t>(DType::kUint64)};
  return arguments.workspace.submit(info.Env(), [merge, pins = arguments.pins](const auto&) {
    merge_runs(merge);
    return 0.0;
  });
}

// (workspace, keys, cells, positions, run)
Napi::Value list_run_async(const Napi::CallbackInfo& info) {
  Arguments arguments(info);
  const auto keys = arguments.next<const uint64_t>(DType::kUint64);
  const auto cells = arguments.next<const int32_t>(DType::kInt32);
  const auto positions = arguments.next<const double>(DType::kFloat64);
  const auto run = arguments.next<Record>(DType::kUint64);
  return arguments.workspace.submit(info.Env(), [=, pins = arguments.pins](const auto& pool) {
    const Buffer scratch(pool, run_scratch_bytes(keys.size()));
    list_run(keys, cells, positions, run, scratch.bytes());
    return static_cast<double>(keys.size());
  });
}

// (workspace, pages, cursors, output, wantsPositions)
Napi::Value merge_lists_async(const Napi::CallbackInfo& info) {
  Arguments arguments(info);
  const auto pages = arguments.next<const Record>(DType::kUint64);
  const auto cursors = arguments.next<PageCursor>(DType::kFloat64);
  const auto output = arguments.next<uint64_t>(DType::kUint64);
  const auto field = info[4].ToBoolean() ? &Record::count : &Record::key;
  return arguments.workspace.submit(info.Env(), [=, pins = arguments.pins](const auto&) {
    return static_cast<double>(merge_lists(pages, cursors, field, output));
  });
}

}  // namespace

void export_sorted_runs(Napi::Object exports) {
  export_function<list_run_async>(exports, "listRun");
  export_function<merge_lists_async>(exports, "mergeLists");
  export_function<make_run_async>(exports, "makeRun");
  export_function<merge_runs_async>(exports, "mergeRuns");
}

}  // namespace lazarr::binding
