#pragma once

#include <vector>

#include "codecs/bytes.hpp"
#include "core/strided.hpp"

namespace lazarr::codecs {

using Lengths = std::vector<size_t>;
using Strides = std::vector<ptrdiff_t>;

// Where the elements of a region lie in some memory, counted in elements.
struct Position {
  ptrdiff_t offset;
  std::span<const ptrdiff_t> strides;
};

// How a decoded chunk lies in memory: densely, with its axes in any order.
struct ChunkLayout {
  Lengths shape;
  Strides strides;
  size_t item_size;
  std::vector<std::byte> fill;  // One element.

  size_t bytes() const;
};

size_t count_of(std::span<const size_t> shape);
Strides c_strides(std::span<const size_t> shape);

// Whether the region is one run of memory on both sides, with its elements in the same order.
bool is_same_run(std::span<const size_t> shape, Position dense, Position other);

// The `bytes` from `position` on. Throws if they reach outside `memory`.
template <class Byte>
std::span<Byte> run_at(std::span<Byte> memory, Position position, size_t item_size, size_t bytes) {
  const size_t start = static_cast<size_t>(position.offset) * item_size;
  check_argument(position.offset >= 0 && start + bytes <= memory.size(),
                 "a region reaches outside its memory");
  return memory.subspan(start, bytes);
}

void copy_region(std::span<const size_t> shape, size_t item_size, Bytes source, Position from,
                 MutableBytes target, Position to);

void fill_region(std::span<const size_t> shape, Bytes element, MutableBytes target, Position to);

}  // namespace lazarr::codecs
