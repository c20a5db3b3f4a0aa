#include "core/tally.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <tuple>
#include <utility>
#include <vector>

namespace lazarr {
namespace {

struct Row {
  uint64_t key;
  uint32_t cell;
  uint32_t index;
};

constexpr int kDigitBits = 11;

// A stable radix sort by one field, which passes over the digits that all rows share.
template <class Field>
void sort_by(Field Row::* field, std::span<Row>& rows, std::span<Row>& spare) {
  constexpr size_t kDigits = size_t{1} << kDigitBits;
  uint64_t varying = 0;
  for (const Row& row : rows) varying |= row.*field ^ rows[0].*field;
  for (int shift = 0; shift < 64; shift += kDigitBits) {
    if ((varying >> shift) % kDigits == 0) continue;
    const auto digit = [=](const Row& row) { return (uint64_t{row.*field} >> shift) % kDigits; };
    std::array<uint32_t, kDigits> places{};
    for (const Row& row : rows) ++places[digit(row)];
    std::exclusive_scan(places.begin(), places.end(), places.begin(), uint32_t{0});
    for (const Row& row : rows) spare[places[digit(row)]++] = row;
    std::swap(rows, spare);
  }
}

// The next tally of a run, and where it is among the pages.
struct Head {
  Tally tally;
  size_t place;

  bool ties(const Tally& other) const { return tally.cell == other.cell && tally.key == other.key; }
  // Reversed, so that the standard heap gives the least first.
  bool operator<(const Head& other) const {
    return std::tie(tally.cell, tally.key) > std::tie(other.tally.cell, other.tally.key);
  }
};

void record(const Merge& merge, const Tally& total, std::span<const Head> tied) {
  uint64_t& cell = merge.progress[0];
  uint64_t& seen = merge.progress[1];
  if (cell != total.cell) seen = 0;
  cell = total.cell;
  for (const Head& head : merge.ranks.empty() ? std::span<const Head>() : tied) {
    merge.ranks[head.place] = static_cast<double>(seen) + static_cast<double>(total.count + 1) / 2;
  }
  seen += total.count;
  // Keys come in ascending order, so the least of those that tie stays.
  if (total.cell < merge.modes.size() && total.count > merge.mode_counts[total.cell]) {
    merge.modes[total.cell] = total.key;
    merge.mode_counts[total.cell] = total.count;
  }
}

}  // namespace

size_t tally_scratch_bytes(size_t rows) { return checked_product(rows, 2 * sizeof(Row)); }

size_t make_run(std::span<const uint64_t> keys, std::span<const int32_t> cells,
                std::span<Tally> run, std::span<int32_t> entries, std::span<std::byte> scratch) {
  const size_t count = keys.size();
  check_argument(count <= INT32_MAX && cells.size() == count && entries.size() == count &&
                     run.size() >= count && scratch.size() >= tally_scratch_bytes(count),
                 "the arrays of a run differ in length");
  Row* const memory = reinterpret_cast<Row*>(scratch.data());
  size_t kept = 0;
  for (size_t index = 0; index < count; ++index) {
    const int32_t cell = cells[index];
    memory[kept] = {keys[index], static_cast<uint32_t>(cell), static_cast<uint32_t>(index)};
    kept += cell >= 0;
    entries[index] = -1;
  }
  std::span<Row> rows(memory, kept);
  std::span<Row> spare(memory + count, kept);
  sort_by(&Row::key, rows, spare);
  sort_by(&Row::cell, rows, spare);

  size_t length = 0;
  for (size_t at = 0; at < kept; ++at) {
    const Row& row = rows[at];
    const bool is_new = at == 0 || rows[at - 1].key != row.key || rows[at - 1].cell != row.cell;
    if (is_new) run[length++] = {row.cell, row.key, 0};
    ++run[length - 1].count;
    entries[row.index] = static_cast<int32_t>(length - 1);
  }
  return length;
}

void merge_runs(const Merge& merge) {
  const size_t runs = merge.cursors.size();
  const size_t page = runs == 0 ? 0 : merge.pages.size() / runs;
  check_argument((merge.ranks.empty() || merge.ranks.size() == merge.pages.size()) &&
                     merge.modes.size() == merge.mode_counts.size(),
                 "the arrays of a merge differ in length");
  std::vector<Head> heads;
  // False if the run's next tally is not in memory.
  const auto take_head = [&](size_t run) {
    const PageCursor cursor = merge.cursors[run];
    if (!(cursor.next < cursor.end)) return cursor.continues == 0;
    check_argument(to_size(cursor.next) < page, "a cursor lies outside its page");
    const size_t place = run * page + to_size(cursor.next);
    heads.push_back({merge.pages[place], place});
    std::push_heap(heads.begin(), heads.end());
    return true;
  };

  bool is_complete = true;
  for (size_t run = 0; run < runs; ++run) is_complete &= take_head(run);
  std::vector<Head> tied;
  while (is_complete && !heads.empty()) {
    // A run holds a pair only once, so all of a tie is at the heads now.
    Tally total{heads.front().tally.cell, heads.front().tally.key, 0};
    for (tied.clear(); !heads.empty() && heads.front().ties(total); heads.pop_back()) {
      std::pop_heap(heads.begin(), heads.end());
      total.count += tied.emplace_back(heads.back()).tally.count;
    }
    record(merge, total, tied);
    for (const Head& head : tied) {
      merge.cursors[head.place / page].next = static_cast<double>(head.place % page + 1);
      is_complete &= take_head(head.place / page);
    }
  }
}

}  // namespace lazarr
