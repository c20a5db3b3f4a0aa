#pragma once

#include <array>
#include <cstdint>
#include <memory>

#include "program/instruction.hpp"
#include "program/lookahead.hpp"
#include "program/tile.hpp"
#include "simd/target.hpp"

namespace lazarr {

inline constexpr size_t kMaxInputs = 3;

// The frames in which a value may be narrow, which means held as float32. With kRounded that is all
// frames, and the value need not fit a float32, as its reader would round it anyway.
enum class Narrow { kNever, kAcross, kAlways, kRounded };

// The forms of a tile, beside the plain one, that a step can read. See Tile::narrow and
// Tile::level.
struct Forms {
  Narrow narrow = Narrow::kNever;
  bool level = false;
};

// For an input that a step does not read.
inline constexpr Forms kUnread{Narrow::kRounded, true};

// What a step asks of the run that it is part of.
struct Needs {
  // Whether it is given an operand, and whether it writes to that.
  bool operand = false;
  bool writes = false;
  // The fields of its state, or 0 if it has none.
  size_t planes = 0;
  // Whether the planes hold float32.
  bool narrow_planes = false;
  // Whether its state or operand has a part for each group. It is then given the rows' labels.
  bool grouped = false;
  // Whether its state has a part for each group, among which it chooses by itself, without labels.
  bool chooses_groups = false;
  // Whether it is slow on lines, as scans and windows are.
  bool prefers_across = false;
  // Whether its state is quick on lines however short, as a fill's is.
  bool suits_short_lines = false;
  // Whether it must be given lines.
  bool lines_only = false;
  // Whether a tile must hold every row, as for a median.
  bool whole_lanes = false;
  // What it takes for each input.
  std::array<Forms, kMaxInputs> forms{};
  // Whether it is a fold that can read a float array where that is.
  bool folds_in_place = false;
  // Whether it advances the lookahead once for each vector of a tile.
  bool looks_ahead = false;
  // The least number of rows worth having in a tile across lanes, and in a line.
  size_t rows_across = 1;
  size_t rows_in_line = 1;
};

// All that a step is given to work on one frame.
struct Call {
  Frame frame;
  // An input that the instruction lacks repeats the first. They may be the user's own memory.
  std::array<Tile, kMaxInputs> inputs;
  // Never one of the inputs. A step may point it elsewhere instead of writing to it.
  Tile output;
  const Operand* operand;
  States states;
  // Whether nothing will read the states after this call, unless through `finish`.
  bool last;
  // The group of each row of the frame, or -1 for none. Null if the run has no labels.
  const int32_t* labels;
  // At least scratch_cells() cells, aligned, which hold nothing from call to call.
  Cell* scratch;
  // Whether the output may be narrow, whether it may be narrow even if that rounds it, and whether
  // it may be level.
  bool may_be_narrow;
  bool may_be_rounded;
  bool may_be_level;
  Lookahead ahead;
};

// A compiled instruction. Immutable, so that any number of threads can run it.
class Step {
 public:
  virtual ~Step() = default;

  virtual Needs needs() const { return {}; }
  // For a frame as large as `frame`, or any smaller one.
  virtual size_t scratch_cells(const Frame& /*frame*/, size_t /*groups*/) const { return 0; }
  virtual void run(Call& call) const = 0;

  // For steps with a state: sets the states of `lanes` lanes to that of no values.
  virtual void reset(const States& /*states*/, size_t /*lanes*/) const {}
  // For mergeable states: extends `into` by the values that `later` has seen.
  virtual void merge(const States& into, const States& later, size_t lanes) const;
  // For folds: writes the results. The frame's row r is group r % groups; a fold that has several
  // results for a group gives the (r / groups)th, and throws if it has no such result.
  virtual void finish(Call& call) const;
};

// Throws if the instruction is unknown or its settings are bad.
LAZARR_PER_TARGET(std::unique_ptr<Step> make_step(const Instruction& instruction))

}  // namespace lazarr
