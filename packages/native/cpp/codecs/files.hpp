#pragma once

#include <functional>
#include <memory>
#include <string>

#include "codecs/bytes.hpp"

namespace lazarr::codecs {

// What tells a file from any that had its name before, and from its own earlier contents.
struct FileVersion {
  double number;      // 0 if there is no such file, NaN if that is in doubt, else a 52-bit hash.
  double changed_at;  // Milliseconds since 1970.
};

FileVersion version_of(const std::string& path);

// An open file, closed when this is destroyed.
class File {
 public:
  // Null only if `directory` is there and has nothing under `key`. All other failures throw.
  // An empty `directory` makes `key` the whole path.
  static std::unique_ptr<File> open(const std::string& directory, const std::string& key);

  // Has `fill` write a file under another name, then renames it, so that it is whole or absent
  // whenever the process dies. Makes the directories that lead to it.
  static void replace(const std::string& path, const std::function<void(const File&)>& fill);

  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  size_t size() const { return size_; }
  void read(size_t offset, MutableBytes into) const;
  void write(size_t offset, Bytes contents) const;
  // Writes all of a new file, and on Linux tries to keep its pages out of the system's cache. That
  // takes as long as the disk does.
  void write_uncached(Bytes contents) const;

 private:
#ifdef _WIN32
  using Descriptor = void*;
#else
  using Descriptor = int;
#endif

  explicit File(Descriptor descriptor) : descriptor_(descriptor) {}

  // From memory to the disk, with no copy. Returns how many bytes the file system took that way.
  size_t write_directly(Bytes pages) const;
  void wait_for_disk() const;

  Descriptor descriptor_;
  size_t size_ = 0;
};

}  // namespace lazarr::codecs
