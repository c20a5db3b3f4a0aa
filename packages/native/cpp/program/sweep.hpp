#pragma once

#include <span>

#include "program/run.hpp"

namespace lazarr {

// Takes a run through its frames, with the registers and local states in one piece of scratch.
class Sweep {
 public:
  static size_t scratch_bytes(const Program& program, const Tiling& tiling, size_t groups,
                              bool local_states);

  Sweep(const Run& run, std::span<std::byte> scratch);

  // `first_lane` is the start of a strip, and `end_lane` the end of one.
  void run(size_t first_lane, size_t end_lane);

 private:
  Cell* register_at(size_t index) const;
  void start_strip(size_t first_lane, size_t lanes);
  void run_frames(std::span<const Program::Line> lines, const Frame& largest, size_t rows,
                  bool labelled);
  void run_frame(std::span<const Program::Line> lines, Call& call, bool last_rows);
  void look_ahead(Call& call) const;
  bool is_one_run_across(const Call& call) const;
  Prefetcher carried_states(const Frame& frame) const;
  const int32_t* checked_labels(const Frame& frame);

  const Run& run_;
  const Program& program_;
  const Tiling& tiling_;

  // These all point into the scratch.
  Tile* tiles_;
  States* states_;
  int32_t* labels_;
  Cell* registers_;
  Cell* step_scratch_;
  Cell* local_states_;

  size_t first_lane_ = 0;
  size_t lanes_ = 0;
};

}  // namespace lazarr
