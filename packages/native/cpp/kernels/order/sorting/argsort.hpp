#pragma once

#include "kernels/order/sorting/keys.hpp"

namespace lazarr::LAZARR_TARGET {

// The rows of a line that count, by ascending value. Equal values keep the order of their rows.
class Order {
 public:
  static size_t cells_for(size_t rows) { return round_up(rows, kPadding); }

  // Sorts in `scratch`, which holds cells_for(line.rows) and must outlive this.
  template <class T>
  Order(const Line<T>& line, Cell* scratch);

  size_t size() const { return size_; }
  size_t row(size_t rank) const { return entries_[rank] & row_mask_; }
  bool may_have_ties() const { return may_have_ties_; }
  bool equals_previous(size_t rank) const { return (entries_[rank] & kTied) != 0; }

 private:
  static constexpr uint64_t kTied = uint64_t{1} << 63;

  template <class T>
  void settle(const Line<T>& line, uint64_t* entries, size_t count, bool exact);
  template <class T>
  void sort_again(const Line<T>& line, uint64_t* entries, size_t count);

  uint64_t* entries_;
  int row_bits_;
  uint64_t row_mask_;
  size_t size_;
  bool may_have_ties_ = false;
};

}  // namespace lazarr::LAZARR_TARGET
