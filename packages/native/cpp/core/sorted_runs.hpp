#pragma once

// The two steps of an external sort, for the mode and the ranks of lanes larger than memory. Each
// block becomes a run: its distinct (cell, key) pairs in order, with their counts. The runs are
// then merged, a page of each at a time.
//
// To sort such lanes, a run instead lists every row, with its position in place of a count.

#include <cstdint>
#include <span>

#include "core/sizes.hpp"

namespace lazarr {

struct Record {
  uint64_t cell;
  uint64_t key;
  uint64_t count;
};

size_t run_scratch_bytes(size_t rows);

// Fills `run` and returns its length. `entries` gets each row's place in it; a row whose cell is
// negative is left out, and gets -1. All spans but the scratch have room for every row.
size_t make_run(std::span<const uint64_t> keys, std::span<const int32_t> cells,
                std::span<Record> run, std::span<int32_t> entries, std::span<std::byte> scratch);

// As make_run, but with a record for each row, whose count is the row's position. The positions of
// one cell's rows must rise. No cell may be negative.
void list_run(std::span<const uint64_t> keys, std::span<const int32_t> cells,
              std::span<const double> positions, std::span<Record> run,
              std::span<std::byte> scratch);

// The records of one run that are in memory. In doubles, since JavaScript updates it.
struct PageCursor {
  double next;
  double end;
  // Whether the run goes on after this page.
  double continues;
};

// All that a merge keeps between calls.
struct Merge {
  // A page for each run, all of one length.
  std::span<const Record> pages;
  std::span<PageCursor> cursors;
  // The cell that was last seen, and how many of its values.
  std::span<uint64_t, 2> progress;
  // For ranks: one for each record of `pages`. Else empty.
  std::span<double> ranks;
  // For modes: each cell's commonest key so far, and its count. Else empty.
  std::span<uint64_t> modes;
  std::span<uint64_t> mode_counts;
};

// Merges until all runs have ended, or one needs its next page.
void merge_runs(const Merge& merge);

// Merges runs from list_run, and writes one field of each record to `output`, until that is full,
// all runs have ended, or one needs its next page. Returns how many it wrote.
size_t merge_lists(std::span<const Record> pages, std::span<PageCursor> cursors,
                   uint64_t Record::* field, std::span<uint64_t> output);

}  // namespace lazarr
