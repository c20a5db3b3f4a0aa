#include <algorithm>

#include "kernels/drivers/results.hpp"
#include "kernels/drivers/stateful.hpp"
#include "kernels/order/lines.hpp"
#include "kernels/order/sorting/sort.hpp"
#include "kernels/registry.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

// Up to this k the kept keys stay sorted, which vectors can do across lanes. More form a heap.
constexpr size_t kMostSorted = 32;

// One lane's state: how many samples it has seen, whether its keys are sorted, and the k greatest
// keys with the least first. At first those are the lowest key there is. No field is ever used as
// an index, so any memory is safe to resume from.
template <class T>
class Kept {
 public:
  static constexpr size_t kFirstKey = 2;

  Kept(Cell* cells, size_t pitch, size_t k) : cells_(cells), pitch_(pitch), k_(k) {}

  Cell& seen() const { return cells_[0]; }
  Cell* cell(size_t index) const { return cells_ + (kFirstKey + index) * pitch_; }
  T key(size_t index) const { return load<T>(cell(index)); }

  void offer(T candidate) const {
    if (!(candidate > key(0))) return;
    size_t hole = 0;
    for (size_t next; (next = successor(hole)) < k_ && key(next) < candidate; hole = next) {
      store(cell(hole), key(next));
    }
    store(cell(hole), candidate);
    is_sorted() = k_ <= kMostSorted;
  }

  // Sorted keys are still a heap, so more may be offered afterwards.
  void sort(T* scratch) const {
    if (is_sorted() != 0) return;
    // A NaN is no key, and only foreign memory could hold one.
    for (size_t index = 0; index < k_; ++index) scratch[index] = std::max(kLowest<T>, key(index));
    sort_keys(scratch, k_);
    for (size_t index = 0; index < k_; ++index) store(cell(index), scratch[index]);
    is_sorted() = 1;
  }

 private:
  Cell& is_sorted() const { return cells_[pitch_]; }

  // The least of the keys that follow this one.
  size_t successor(size_t index) const {
    if (k_ <= kMostSorted) return index + 1;
    const size_t child = 2 * index + 1;
    return child + (child + 1 < k_ && key(child + 1) < key(child));
  }

  Cell* cells_;
  size_t pitch_;
  size_t k_;
};

// The k greatest values, or for a negative k the least, whose keys are the values' opposites.
template <class T>
class TopK final : public Step {
 public:
  explicit TopK(const Instruction& instruction)
      : k_(to_size(std::abs(instruction.setting("k", 0)))),
        flip_(instruction.setting("k", 0) > 0 ? 0 : kOpposite),
        min_count_(instruction.setting("minCount", 0)),
        grouped_(instruction.setting("grouped", 0) != 0) {
    check_argument(k_ > 0, "k must not be 0");
    check_argument(instruction.table.size() == 1, "topk needs a value to pad with");
    padding_ = load<int64_t>(instruction.table.data());
  }

  Needs needs() const override {
    return {.planes = kFirstKey + k_, .grouped = grouped_, .prefers_across = grouped_};
  }

  size_t scratch_cells(const Frame&, size_t) const override { return k_; }

  void reset(const States& states, size_t lanes) const override {
    const size_t padded = std::min(round_up(lanes, kPadding), states.pitch);
    for (size_t group = 0; group < states.groups; ++group) {
      Cell* const cells = states.of(group);
      std::fill_n(cells, padded, 0.0);
      std::fill_n(cells + states.pitch, padded, 1.0);
      for (size_t plane = kFirstKey; plane < states.planes; ++plane) {
        std::fill_n(cells + plane * states.pitch, padded, std::bit_cast<Cell>(kLowest<T>));
      }
    }
  }

  void run(Call& call) const override {
    const States& states = call.states;
    const auto fold = [&](int32_t label, size_t first, size_t end) {
      if (label < 0) return;
      Cell* const cells = states.of(static_cast<size_t>(label));
      for (size_t lane = 0; lane < call.frame.lanes; lane += call.frame.lines ? 1 : kWidth) {
        if (call.frame.lines) {
          fold_line(line_of<T>(call, lane).part(first, end - first),
                    {cells + lane, states.pitch, k_});
        } else {
          fold_across(call, lane, first, end, cells + lane);
        }
      }
    };
    for_each_group_run(grouped_ ? call.labels : nullptr, call.frame.rows, fold);
  }

  void merge(const States& into, const States& later, size_t lanes) const override {
    for (size_t group = 0; group < into.groups; ++group) {
      for (size_t lane = 0; lane < lanes; ++lane) {
        const Kept<T> kept(into.of(group, lane), into.pitch, k_);
        const Kept<T> more(later.of(group, lane), later.pitch, k_);
        kept.seen() += more.seen();
        for (size_t index = k_; index-- > 0;) kept.offer(more.key(index));
      }
    }
  }

  void finish(Call& call) const override {
    finish_each(call, k_, [&](Cell* cells, size_t index) {
      const Kept<T> kept(cells, call.states.pitch, k_);
      if (!(kept.seen() > static_cast<double>(index) && kept.seen() >= min_count_)) return padding_;
      kept.sort(reinterpret_cast<T*>(call.scratch));
      return std::bit_cast<int64_t>(kept.key(k_ - 1 - index)) ^ flip_;
    });
  }

 private:
  using V = Vector<T>;

  static constexpr size_t kFirstKey = Kept<T>::kFirstKey;
  // The bits to flip so as to reverse the order.
  static constexpr int64_t kOpposite = std::is_same_v<T, double> ? kLowest<int64_t> : -1;

  V keys_of(V samples) const { return std::bit_cast<V>(std::bit_cast<I64>(samples) ^ flip_); }

  void fold_line(const Line<T> line, const Kept<T> kept) const {
    size_t seen = 0;
    const size_t whole = line.rows / kWidth * kWidth;
    line.part(0, whole).for_each_vector([&](size_t, V samples, LaneBits present) {
      const V keys = keys_of(samples);
      seen += count_lanes(present);
      for (LaneBits better = less_bits(broadcast(kept.key(0)), keys) & present; better != 0;
           better &= better - 1) {
        kept.offer(keys[std::countr_zero(better)]);
      }
    });
    for (size_t row = whole; row < line.rows; ++row) {
      if (!line.has(row)) continue;
      ++seen;
      kept.offer(std::bit_cast<T>(std::bit_cast<int64_t>(line.at(row)) ^ flip_));
    }
    kept.seen() += static_cast<double>(seen);
  }

  void fold_across(const Call& call, size_t lane, size_t first, size_t end, Cell* cells) const {
    const size_t pitch = call.states.pitch;
    const Tile samples = call.inputs[0].from(0, lane);
    const Tile presence = call.inputs[kInputs<T> - 1].from(0, lane);
    const Tile kept{cells + kFirstKey * pitch, pitch};
    F64 seen = load(cells);
    for (size_t row = first; row < end; ++row) {
      const Mask present = is_present(load(presence.row(row)));
      const V keys = select(present, keys_of(load<V>(samples.row(row))), broadcast(kLowest<T>));
      seen = count_where(present, seen);
      LaneBits better = less_bits(load<V>(kept.data), keys);
      if (better != 0 && k_ <= kMostSorted) {
        insert_across(kept, keys);
        continue;
      }
      for (; better != 0; better &= better - 1) {
        const int index = std::countr_zero(better);
        Kept<T>(cells + index, pitch, k_).offer(keys[index]);
      }
    }
    store(cells, seen);
  }

  void insert_across(const Tile kept, V keys) const {
    V carried = maximum(keys, load<V>(kept.data));
    for (size_t index = 1, k = k_; index < k; ++index) {
      const V next = load<V>(kept.row(index));
      store(kept.row(index - 1), minimum(carried, next));
      carried = maximum(carried, next);
    }
    store(kept.row(k_ - 1), carried);
  }

  size_t k_;
  int64_t flip_;
  double min_count_;
  bool grouped_;
  int64_t padding_;
};

constexpr Entry kSteps[] = {
    {"fold.topk", make<TopK<double>>},
    {"fold.topk.int", make<TopK<int64_t>>},
};

}  // namespace

std::span<const Entry> topk_steps() { return kSteps; }

}  // namespace lazarr::LAZARR_TARGET
