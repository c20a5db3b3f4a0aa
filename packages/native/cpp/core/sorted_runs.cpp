#include "core/sorted_runs.hpp"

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

// The next record of a run, and where it is among the pages.
struct Head {
  Record record;
  size_t place;

  bool ties(const Record& other) const {
    return record.cell == other.cell && record.key == other.key;
  }
  // Reversed, so that the standard heap gives the least first.
  bool operator<(const Head& other) const {
    return std::tie(record.cell, record.key, record.count) >
           std::tie(other.record.cell, other.record.key, other.record.count);
  }
};

// The next record of each run that has one in memory, least first.
class Heads {
 public:
  Heads(std::span<const Record> pages, std::span<PageCursor> cursors)
      : pages_(pages),
        cursors_(cursors),
        page_(cursors.empty() ? 0 : pages.size() / cursors.size()) {
    for (size_t run = 0; run < cursors.size(); ++run) take(run);
  }

  // Whether no run waits for its next page.
  bool is_complete() const { return is_complete_; }
  bool empty() const { return heap_.empty(); }
  const Head& least() const { return heap_.front(); }

  Head pop() {
    std::pop_heap(heap_.begin(), heap_.end());
    const Head head = heap_.back();
    heap_.pop_back();
    return head;
  }

  // Moves the run of a head that was popped on to its next record.
  void advance(const Head& head) {
    cursors_[head.place / page_].next = static_cast<double>(head.place % page_ + 1);
    take(head.place / page_);
  }

 private:
  void take(size_t run) {
    const PageCursor cursor = cursors_[run];
    if (!(cursor.next < cursor.end)) {
      is_complete_ &= cursor.continues == 0;
      return;
    }
    check_argument(to_size(cursor.next) < page_, "a cursor lies outside its page");
    const size_t place = run * page_ + to_size(cursor.next);
    heap_.push_back({pages_[place], place});
    std::push_heap(heap_.begin(), heap_.end());
  }

  std::span<const Record> pages_;
  std::span<PageCursor> cursors_;
  size_t page_;
  std::vector<Head> heap_;
  bool is_complete_ = true;
};

// The rows whose cells are not negative, by cell and then by key. Equal ones keep their order.
std::span<Row> sorted_rows(std::span<const uint64_t> keys, std::span<const int32_t> cells,
                           std::span<std::byte> scratch) {
  const size_t count = keys.size();
  check_argument(
      count <= INT32_MAX && cells.size() == count && scratch.size() >= run_scratch_bytes(count),
      "the arrays of a run differ in length");
  Row* const memory = reinterpret_cast<Row*>(scratch.data());
  size_t kept = 0;
  for (size_t index = 0; index < count; ++index) {
    const int32_t cell = cells[index];
    memory[kept] = {keys[index], static_cast<uint32_t>(cell), static_cast<uint32_t>(index)};
    kept += cell >= 0;
  }
  std::span<Row> rows(memory, kept);
  std::span<Row> spare(memory + count, kept);
  sort_by(&Row::key, rows, spare);
  sort_by(&Row::cell, rows, spare);
  return rows;
}

void report(const Merge& merge, const Record& total, std::span<const Head> tied) {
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

size_t run_scratch_bytes(size_t rows) { return checked_product(rows, 2 * sizeof(Row)); }

size_t make_run(std::span<const uint64_t> keys, std::span<const int32_t> cells,
                std::span<Record> run, std::span<int32_t> entries, std::span<std::byte> scratch) {
  check_argument(entries.size() == keys.size() && run.size() >= keys.size(),
                 "the arrays of a run differ in length");
  const std::span<Row> rows = sorted_rows(keys, cells, scratch);
  std::ranges::fill(entries, -1);
  size_t length = 0;
  for (size_t at = 0; at < rows.size(); ++at) {
    const Row& row = rows[at];
    const bool is_new = at == 0 || rows[at - 1].key != row.key || rows[at - 1].cell != row.cell;
    if (is_new) run[length++] = {row.cell, row.key, 0};
    ++run[length - 1].count;
    entries[row.index] = static_cast<int32_t>(length - 1);
  }
  return length;
}

void list_run(std::span<const uint64_t> keys, std::span<const int32_t> cells,
              std::span<const double> positions, std::span<Record> run,
              std::span<std::byte> scratch) {
  check_argument(positions.size() == keys.size() && run.size() >= keys.size(),
                 "the arrays of a run differ in length");
  std::ranges::transform(sorted_rows(keys, cells, scratch), run.begin(), [&](const Row& row) {
    return Record{row.cell, row.key, to_size(positions[row.index])};
  });
}

void merge_runs(const Merge& merge) {
  check_argument((merge.ranks.empty() || merge.ranks.size() == merge.pages.size()) &&
                     merge.modes.size() == merge.mode_counts.size(),
                 "the arrays of a merge differ in length");
  Heads heads(merge.pages, merge.cursors);
  std::vector<Head> tied;
  while (heads.is_complete() && !heads.empty()) {
    // A run holds a pair only once, so all of a tie is at the heads now.
    Record total{heads.least().record.cell, heads.least().record.key, 0};
    for (tied.clear(); !heads.empty() && heads.least().ties(total);) {
      total.count += tied.emplace_back(heads.pop()).record.count;
    }
    report(merge, total, tied);
    for (const Head& head : tied) heads.advance(head);
  }
}

size_t merge_lists(std::span<const Record> pages, std::span<PageCursor> cursors,
                   uint64_t Record::* field, std::span<uint64_t> output) {
  Heads heads(pages, cursors);
  size_t written = 0;
  while (written < output.size() && heads.is_complete() && !heads.empty()) {
    const Head head = heads.pop();
    output[written++] = head.record.*field;
    heads.advance(head);
  }
  return written;
}

}  // namespace lazarr
