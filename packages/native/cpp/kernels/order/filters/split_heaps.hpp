#pragma once

#include <array>
#include <vector>

#include "kernels/order/quantile.hpp"

namespace lazarr::LAZARR_TARGET {

// A window that moves one sample at a time, in O(log w). The values up to the quantile's rank are
// in one heap and the rest in another, so the two that it needs are on top.
class SplitHeaps {
 public:
  // A window of NaN. Takes all its memory now, so that nothing later can fail half way.
  SplitHeaps(size_t window, const Quantile& quantile)
      : quantile_(quantile), ring_(window, Slot{kNaN, 0, kLow}) {
    for (auto& heap : heaps_) heap.reserve(window);
  }

  // The sample that came `age` samples before the newest.
  double sample(size_t age) const {
    return ring_[newest_ >= age ? newest_ - age : newest_ + ring_.size() - age].value;
  }

  void push(double value) {
    newest_ = newest_ + 1 == ring_.size() ? 0 : newest_ + 1;
    Slot& slot = ring_[newest_];
    if (!std::isnan(slot.value)) remove(slot.side, slot.place);
    slot.value = value;
    if (std::isnan(value)) return;
    const bool is_high = !heaps_[kHigh].empty() && value > top(kHigh);
    add(is_high ? kHigh : kLow, static_cast<uint32_t>(newest_));
  }

  // Takes O(log w) for each sample pushed since the last call.
  double quantile() {
    const size_t count = heaps_[kLow].size() + heaps_[kHigh].size();
    if (count == 0) return kNaN;
    const double position = quantile_.position(count);
    const auto rank = static_cast<size_t>(position);
    while (heaps_[kLow].size() > rank + 1) hand_over(kLow, kHigh);
    while (heaps_[kLow].size() < rank + 1) hand_over(kHigh, kLow);
    const double weight = position - static_cast<double>(rank);
    return weight == 0 ? top(kLow) : interpolate(top(kLow), top(kHigh), weight);
  }

 private:
  enum Side : uint32_t { kLow, kHigh };

  struct Slot {
    double value;
    uint32_t place;
    Side side;
  };

  // Both heaps have their least key on top: the low one's keys are its values negated.
  struct Node {
    double key;
    uint32_t slot;
  };

  double top(Side side) const { return side == kLow ? -heaps_[side][0].key : heaps_[side][0].key; }

  void hand_over(Side from, Side to) {
    const uint32_t slot = heaps_[from][0].slot;
    remove(from, 0);
    add(to, slot);
  }

  void add(Side side, uint32_t slot) {
    ring_[slot].side = side;
    const Node node{side == kLow ? -ring_[slot].value : ring_[slot].value, slot};
    heaps_[side].push_back(node);
    settle(heaps_[side], heaps_[side].size() - 1, node);
  }

  void remove(Side side, size_t place) {
    std::vector<Node>& heap = heaps_[side];
    const Node last = heap.back();
    heap.pop_back();
    if (place < heap.size()) settle(heap, place, last);
  }

  // Moves a hole up or down to where `node` belongs, and puts it there.
  void settle(std::vector<Node>& heap, size_t hole, const Node node) {
    const auto fill_from = [&](size_t place) {
      heap[hole] = heap[place];
      ring_[heap[hole].slot].place = static_cast<uint32_t>(hole);
      hole = place;
    };
    while (hole > 0 && node.key < heap[(hole - 1) / 2].key) fill_from((hole - 1) / 2);
    for (size_t child; (child = 2 * hole + 1) < heap.size(); fill_from(child)) {
      child += child + 1 < heap.size() && heap[child + 1].key < heap[child].key;
      if (!(heap[child].key < node.key)) break;
    }
    heap[hole] = node;
    ring_[node.slot].place = static_cast<uint32_t>(hole);
  }

  Quantile quantile_;
  std::vector<Slot> ring_;
  size_t newest_ = 0;
  std::array<std::vector<Node>, 2> heaps_;
};

}  // namespace lazarr::LAZARR_TARGET
