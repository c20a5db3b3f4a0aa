#pragma once

#include "program/program.hpp"

namespace lazarr {

// The size of one run of a program.
struct Extent {
  size_t rows;
  size_t lanes;
  size_t groups;
  // The rows of the epilogue, or 0 to skip it.
  size_t result_rows;
};

// How a run is cut into frames. A strip of lanes goes through all its rows, then the epilogue,
// before the next strip starts.
struct Tiling {
  // `dense_rows` says that the rows, not the lanes, of the main operand are neighbours in memory.
  Tiling(const Program& program, const Extent& extent, bool dense_rows);

  size_t strip_lanes;
  // Threads share a run by portions of this many lanes. A portion is whole strips, so the number of
  // threads changes no bit of the result.
  size_t portion_lanes;
  size_t portions;
  // The largest frames of the body and of the epilogue.
  Frame body;
  Frame epilogue;
  size_t register_cells;
  size_t step_scratch_cells = 0;
};

// Rows that are a multiple of this apart crowd into a few sets of the L1 cache.
inline constexpr size_t kAliasedCells = 64;

inline size_t pitch_of(const Frame& frame) {
  const size_t padded = round_up(frame.width(), kPadding);
  return padded % kAliasedCells == 0 ? padded + kPadding : padded;
}

}  // namespace lazarr
