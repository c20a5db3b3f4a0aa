#pragma once

// Gives kernels that work along one lane their lines, however the frame is laid out.

#include <algorithm>

#include "kernels/order/sorting/keys.hpp"
#include "program/step.hpp"
#include "simd/transpose.hpp"

namespace lazarr::LAZARR_TARGET {

// Integers come with a second input, for their presence.
template <class T>
inline constexpr size_t kInputs = std::is_same_v<T, double> ? 1 : 2;

// Hands out consecutive parts of a step's scratch, each aligned and padded.
class Scratch {
 public:
  explicit Scratch(Cell* cells) : unused_(cells) {}

  template <class T = Cell>
  static size_t cells_for(size_t count) {
    return round_up(ceil_div(checked_product(count, sizeof(T)), sizeof(Cell)), kPadding);
  }

  template <class T = Cell>
  T* take(size_t count) {
    return reinterpret_cast<T*>(std::exchange(unused_, unused_ + cells_for<T>(count)));
  }

  Cell* rest() const { return unused_; }

 private:
  Cell* unused_;
};

// Room for kWidth lines, each a row of the tile. An odd number of cache lines apart, they do not
// compete for one set of the cache.
inline size_t line_pitch(size_t rows) { return round_up(rows, kPadding) | kPadding; }
inline size_t line_block_cells(size_t rows) { return kPadding * line_pitch(rows); }
inline Tile take_line_block(Scratch& scratch, size_t rows) {
  return {scratch.take(line_block_cells(rows)), line_pitch(rows)};
}

// As integers, since the cells may hold those.
inline void transpose_tile(const Tile from, size_t height, size_t width, const Tile to) {
  transpose(reinterpret_cast<const int64_t*>(from.data), static_cast<ptrdiff_t>(from.pitch), height,
            width, reinterpret_cast<int64_t*>(to.data), static_cast<ptrdiff_t>(to.pitch));
}

// Fetches the share of the next frame that goes with one line of this one, and a little more, since
// rows seldom start where a cache line does.
inline void advance_by_line(Lookahead& shared, size_t rows) {
  Lookahead ahead = shared;
  for (size_t row = 0; row < rows; row += kPadding - 2) ahead.advance<kPadding>();
  shared = ahead;
}

// The lines of up to kWidth neighbouring lanes.
template <class T>
class LineBlock {
 public:
  static size_t cells_for(size_t rows) { return kInputs<T> * line_block_cells(rows); }

  LineBlock(Scratch& scratch, size_t rows) : rows_(rows) {
    values_ = presence_ = take_line_block(scratch, rows);
    if (kInputs<T> > 1) presence_ = take_line_block(scratch, rows);
  }

  // Reads `rows` rows of the lanes from `lane` on, into the lines from `first` on.
  template <class Tiles>
  void read(const Tiles& inputs, size_t lane, size_t first, size_t rows) const {
    transpose_tile(inputs[0].from(0, lane), rows, kWidth, values_.from(0, first));
    if (kInputs<T> > 1) {
      transpose_tile(inputs[1].from(0, lane), rows, kWidth, presence_.from(0, first));
    }
  }

  Line<T> operator[](size_t index) const {
    return {values_.row(index), presence_.row(index), rows_};
  }

 private:
  size_t rows_;
  Tile values_;
  Tile presence_;
};

template <class T>
Line<T> line_of(const Call& call, size_t lane) {
  return {call.inputs[0].row(lane), call.inputs[1].row(lane), call.frame.rows};
}

}  // namespace lazarr::LAZARR_TARGET
