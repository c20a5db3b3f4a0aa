#pragma once

// Sorting and selection in place, in O(n log n) on any input. `T` is a key: see keys.hpp.

#include <span>

#include "kernels/order/sorting/keys.hpp"

namespace lazarr::LAZARR_TARGET {

template <class T>
void sort_keys(T* keys, size_t count);

// Puts the keys of the given ranks, which ascend, where a sort would: none before such a key is
// greater, and none after it less.
template <class T>
void select_keys(T* keys, size_t count, std::span<const size_t> ranks);

}  // namespace lazarr::LAZARR_TARGET
