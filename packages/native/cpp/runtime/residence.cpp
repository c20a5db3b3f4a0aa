#include "runtime/residence.hpp"

#if defined(_WIN32)
#include <windows.h>
#elif defined(__APPLE__)
#include <dlfcn.h>
#endif

namespace lazarr {

// On Linux, the linker's option `-z nodelete` sees to it.
void keep_addon_loaded() {
  [[maybe_unused]] static const wchar_t kInThisModule = 0;
#if defined(_WIN32)
  HMODULE module;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                     &kInThisModule, &module);
#elif defined(__APPLE__)
  Dl_info module;
  if (dladdr(&kInThisModule, &module) != 0) dlopen(module.dli_fname, RTLD_LAZY | RTLD_NODELETE);
#endif
}

}  // namespace lazarr
