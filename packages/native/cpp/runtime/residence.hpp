#pragma once

namespace lazarr {

// Keeps the addon's code in memory until the process ends. Node unloads an addon with the last
// worker thread that uses it, but the pool's threads outlive those.
void keep_addon_loaded();

}  // namespace lazarr
