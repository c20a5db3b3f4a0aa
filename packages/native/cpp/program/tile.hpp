#pragma once

#include <cstddef>

#include "core/sizes.hpp"
#include "core/strided.hpp"

namespace lazarr {

// A value is widened to 8 bytes on load: a float64, or the bits of an int64 or uint64. So all
// vectors have the same number of lanes, and no kernel is written per dtype. Only between the
// commonest steps does a float32 stay as it is.
using Cell = double;

// The widest vector of any target. Layouts are padded to it on all of them, and no tile's shape
// depends on the target, so each gives the same bits.
inline constexpr size_t kPadding = 8;

// With fewer lanes than this, vectors run along a lane instead of across lanes.
inline constexpr size_t kFewLanes = 4;

inline size_t element_bytes(bool narrow) { return narrow ? sizeof(float) : sizeof(Cell); }

// The address that is `count` elements after `data`.
inline Cell* advanced(Cell* data, size_t count, bool narrow) {
  return reinterpret_cast<Cell*>(reinterpret_cast<std::byte*>(data) +
                                 count * element_bytes(narrow));
}

// A piece of one value, small enough to stay in cache. Each row may be read up to the next
// multiple of kPadding, and an output's written; those cells mean nothing, and another thread may
// be changing an input's. A pitch of 0 repeats one row.
struct Tile {
  Cell* data;
  size_t pitch;
  // Whether `data` holds float32, which the pitch then counts. See Forms.
  bool narrow = false;
  // Whether each row holds one value, in its first vector alone. See Forms.
  bool level = false;

  Cell* row(size_t index) const { return data + index * pitch; }
  // `Element` is float if it is narrow.
  template <class Element>
  Element* row_of(size_t index) const {
    return reinterpret_cast<Element*>(data) + index * pitch;
  }
  Tile from(size_t first_row, size_t first_column) const {
    return {advanced(data, first_row * pitch + first_column, narrow), pitch, narrow};
  }
};

// Calls visit with a value of the type that the tile holds.
template <class Visit>
void visit_element(const Tile& tile, Visit visit) {
  tile.narrow ? visit(float{}) : visit(Cell{});
}

// The part of the matrix that the tiles cover. Rows are the positions along the axes being worked
// on; lanes are the positions along all other axes.
struct Frame {
  size_t first_row;
  size_t rows;
  size_t first_lane;
  size_t lanes;
  // Whether each row of a tile holds one lane (a line), rather than one row across the lanes.
  bool lines;

  size_t height() const { return lines ? lanes : rows; }
  size_t width() const { return lines ? rows : lanes; }
};

// The states of the frame's lanes, laid out [group][plane][lane]. A plane is one field of a state.
struct States {
  Cell* data;
  size_t groups;
  size_t planes;
  size_t pitch;
  // Whether `data` holds float32, which the pitch then counts.
  bool narrow = false;

  static size_t pitch_for(size_t lanes) {
    return lanes < kFewLanes ? lanes : round_up(lanes, kPadding);
  }

  // The first plane of a group's states, from `lane` on. It must not be used for narrow states.
  Cell* of(size_t group, size_t lane = 0) const { return data + group * planes * pitch + lane; }
  States from(size_t lane) const {
    return {advanced(data, lane, narrow), groups, planes, pitch, narrow};
  }
};

// An array, seen as a matrix of rows × lanes. Offsets and strides count elements.
struct Operand {
  Operand() {}  // Left uninitialised: it is large, and small calls must be quick.

  bool bound;
  // Whether it is an output too large to stay in the cache, which stores should then bypass.
  bool streamed;
  std::byte* data;
  size_t length;
  ptrdiff_t offset;
  Axes rows;
  Axes lanes;
};

}  // namespace lazarr
