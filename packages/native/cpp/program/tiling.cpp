#include "program/tiling.hpp"

#include <algorithm>

namespace lazarr {
namespace {

// A few registers of this size fit in the L1 cache.
constexpr size_t kTileCells = 2048;
// Tiles that stay in the array take no room, and can be large enough for their overhead to vanish.
constexpr size_t kBorrowedCells = 8192;
// Scans and windows take tiles for the L2 cache, so that their rows are long runs of memory.
constexpr size_t kTallCells = 16384;
constexpr size_t kTallLanes = 1024;
// Shorter runs are slow to fetch, and too short to store past the cache.
constexpr size_t kWideEnough = 72;
// A strip's states, and tiles that must hold whole lanes, should fit in the L2 cache.
constexpr size_t kCachedCells = 48 << 10;
constexpr size_t kLeastLanes = 16;
// Steps go two vectors at a time, and one vector holds as many float32.
constexpr size_t kPair = 2 * kPadding;
// Rows that are far apart in memory are read this many at a time, each as a stream of its own.
constexpr size_t kStreamedRows = 8;
// A fold that reads in place takes a few more rows for each load of its states. Still more rows
// would evict each other from the cache where they are a power of two apart.
constexpr size_t kFoldedRows = 12;
constexpr size_t kFoldedLanes = 1024;
// Tiles that are transposed on load take this many neighbours from each lane.
constexpr size_t kTransposedRows = 128;
// Lanes that lie across the rows are gathered several at a time, in a tile of up to this size.
// One at a time, each would fetch every cache line that it shares with its neighbours.
constexpr size_t kGatheredCells = 512 << 10;
// Below this length, a line's start and end cost more than transposing it.
constexpr size_t kLeastLine = 128;
constexpr size_t kLeastShortLine = 32;
// Across lanes, rows are dealt out to their groups a vector at a time. With this many groups that
// pays for a tile of whole lanes that outgrows the cache, up to so many rows.
constexpr size_t kManyGroups = 64;
constexpr size_t kLongestGrouped = 64 << 10;
// Some tenths of a millisecond of work, which is worth waking a thread for.
constexpr size_t kPortionCells = 128 << 10;

size_t lanes_that_fit(size_t cells, size_t cells_per_lane, size_t least) {
  return std::max(least, cells / std::max<size_t>(cells_per_lane, 1) / kPadding * kPadding);
}

// The most rows that fit beside `lanes` lanes, as a multiple of `unit` and at least that.
size_t rows_that_fit(size_t cells, size_t lanes, size_t unit) {
  return std::max<size_t>(cells / lanes / unit, 1) * unit;
}

size_t state_cells_per_lane(const Program& program, size_t groups) {
  size_t cells = 0;
  for (size_t state = 0; state < program.states().size(); ++state) {
    cells += program.state_cells(state, groups, 1);
  }
  return cells;
}

bool use_lines(const Needs& needs, const Extent& extent, bool dense_rows) {
  if (extent.lanes < kFewLanes || needs.lines_only) return true;
  const size_t longest = extent.groups >= kManyGroups ? kLongestGrouped : kCachedCells / kPadding;
  if (needs.whole_lanes && extent.rows > longest) return true;
  const size_t least = needs.suits_short_lines ? kLeastShortLine : kLeastLine;
  return dense_rows && !needs.prefers_across && extent.rows >= least;
}

Frame frame_of_lines(size_t cells, size_t rows, size_t strip_lanes) {
  const size_t lines = std::clamp<size_t>(cells / round_up(rows, kPadding), 1, strip_lanes);
  return {0, rows, 0, lines, true};
}

Frame frame_across(size_t cells, size_t all_rows, size_t unit, size_t strip_lanes) {
  return {0, std::min(all_rows, rows_that_fit(cells, strip_lanes, unit)), 0, strip_lanes, false};
}

}  // namespace

Tiling::Tiling(const Program& program, const Extent& extent, bool dense_rows) {
  const Needs& needs = program.needs();
  const size_t all_rows = std::max<size_t>(extent.rows, 1);
  const size_t state_cells = state_cells_per_lane(program, extent.groups);
  strip_lanes = std::clamp<size_t>(extent.lanes, 1, kTileCells);
  strip_lanes = std::min(strip_lanes, lanes_that_fit(kCachedCells, state_cells, kPadding));

  if (use_lines(needs, extent, dense_rows)) {
    // Lines gain nothing from a wide strip, and threads can share only whole strips.
    strip_lanes = std::min(strip_lanes, lanes_that_fit(kPortionCells, all_rows, kLeastLanes));
    const bool borrows = program.only_folds() && (dense_rows || extent.lanes == 1);
    const size_t cells = borrows ? kBorrowedCells : kTileCells;
    const size_t rows = needs.whole_lanes ? all_rows : rows_that_fit(cells, 1, needs.rows_in_line);
    const bool is_long = needs.whole_lanes || needs.lines_only;
    const bool gathers = !dense_rows && (extent.lanes < kFewLanes ? !is_long : needs.whole_lanes);
    const size_t gathered = std::min(kGatheredCells, kLeastLanes * round_up(rows, kPadding));
    body = frame_of_lines(std::max(cells, gathers ? gathered : 0), std::min(all_rows, rows),
                          strip_lanes);
  } else {
    const bool borrows = program.only_folds() && !dense_rows;
    const size_t rows = dense_rows ? kTransposedRows : borrows ? kFoldedRows : kStreamedRows;
    const size_t least = round_up(rows, needs.rows_across);
    const size_t unit = needs.whole_lanes ? all_rows : std::min(all_rows, least);
    const size_t cells = borrows ? kFoldedRows * kFoldedLanes : kTileCells;
    size_t lanes = lanes_that_fit(cells, unit, kLeastLanes);
    const bool scans = !program.states().empty() && program.epilogue().empty();
    if (!dense_rows && !needs.whole_lanes && (scans || needs.prefers_across)) {
      lanes = std::max({lanes, std::min(kTallLanes, lanes_that_fit(kTallCells, unit, kLeastLanes)),
                        std::min(kWideEnough, lanes_that_fit(kCachedCells, unit, kLeastLanes))});
    }
    // Whole pairs of vectors. A wide strip's states would alias as rows do: see pitch_of.
    lanes = round_up(lanes, kPair);
    if (lanes > kAliasedCells && lanes % kAliasedCells == 0) lanes += kPair;
    strip_lanes = std::min(strip_lanes, lanes);
    body = frame_across(cells, all_rows, unit, strip_lanes);
  }

  const size_t result_rows = std::max<size_t>(extent.result_rows, 1);
  portion_lanes = round_up(ceil_div(kPortionCells, std::max(all_rows, result_rows)), strip_lanes);
  portions = std::max<size_t>(ceil_div(extent.lanes, portion_lanes), 1);
  epilogue = extent.lanes < kFewLanes
                 ? frame_of_lines(kTileCells, std::min(result_rows, kTileCells), strip_lanes)
                 : frame_across(kTileCells, result_rows, 1, strip_lanes);

  register_cells = std::max(checked_product(body.height(), pitch_of(body)),
                            epilogue.height() * pitch_of(epilogue));
  for (const Program::Line& line : program.body()) {
    const size_t cells = line.step->scratch_cells(body, extent.groups);
    step_scratch_cells = std::max(step_scratch_cells, round_up(cells, kPadding));
  }
}

}  // namespace lazarr
