// Files on Linux and macOS.
#ifndef _WIN32

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <system_error>
#include <utility>

#include "codecs/files/common.hpp"

namespace lazarr::codecs {
namespace {

[[noreturn]] void fail_to(const char* action, int error = errno) {
  codecs::fail_to(action, std::generic_category().message(error),
                  error == ENOSPC || error == EDQUOT);
}

}  // namespace

FileVersion version_of(const std::string& path) {
  // A network file system may answer a plain `stat` from its cache, but not an `open`.
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor < 0) return errno == ENOENT ? kAbsentVersion : kUnknownVersion;
  struct stat status;
  const bool is_known = ::fstat(descriptor, &status) == 0;
  ::close(descriptor);
  if (!is_known) return kUnknownVersion;
#ifdef __APPLE__
  const timespec modified = status.st_mtimespec, changed = status.st_ctimespec;
#else
  const timespec modified = status.st_mtim, changed = status.st_ctim;
#endif
  return version_from(
      {static_cast<int64_t>(status.st_ino), status.st_size, modified.tv_sec, modified.tv_nsec},
      changed.tv_sec, changed.tv_nsec);
}

std::unique_ptr<File> File::open(const std::string& directory, const std::string& key) {
  const std::string path = directory.empty() ? key : directory + "/" + key;
  struct stat status;
  // Made first, since a failure to allocate it later would leave the descriptor open.
  std::unique_ptr<File> file(new File(-1));
  // Without O_NONBLOCK, a named pipe in a chunk's place would hang the thread.
  file->descriptor_ = ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (file->descriptor_ < 0) {
    if (errno != ENOENT) fail_to("open");
    if (::lstat(path.c_str(), &status) == 0) fail(Code::kIo, "it is a link that leads nowhere");
    if (!directory.empty() && ::stat(directory.c_str(), &status) != 0) {
      fail(Code::kIo, "the array's folder is gone");
    }
    return nullptr;
  }
  if (::fstat(file->descriptor_, &status) != 0) fail_to("open");
  check_data(S_ISREG(status.st_mode), "it is not a file");
  file->size_ = static_cast<size_t>(status.st_size);
  return file;
}

void File::replace(const std::string& path, const std::function<void(const File&)>& fill) {
  const std::string directory = path.substr(0, path.rfind('/') + 1);
  const std::string temporary = directory + temporary_name();
  const auto create = [&] {
    return ::open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  };
  File file(create());
  if (file.descriptor_ < 0 && errno == ENOENT) {
    std::error_code error;
    std::filesystem::create_directories(directory, error);
    if (error) fail_to("write", error.value());
    file.descriptor_ = create();
  }
  if (file.descriptor_ < 0) fail_to("write");
  try {
    fill(file);
    // Network file systems report a full disk only now.
    if (::close(std::exchange(file.descriptor_, -1)) != 0 && errno != EINTR) fail_to("write");
    if (::rename(temporary.c_str(), path.c_str()) != 0) fail_to("write");
  } catch (...) {
    ::unlink(temporary.c_str());
    throw;
  }
}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void File::read(size_t offset, MutableBytes into) const {
  while (!into.empty()) {
    const ssize_t count = ::pread(descriptor_, into.data(), std::min(into.size(), kLargestTransfer),
                                  static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) fail_to("read");
    check_data(count > 0, kTruncated);
    offset += static_cast<size_t>(count);
    into = into.subspan(static_cast<size_t>(count));
  }
}

void File::write(size_t offset, Bytes contents) const {
  while (!contents.empty()) {
    const ssize_t count =
        ::pwrite(descriptor_, contents.data(), std::min(contents.size(), kLargestTransfer),
                 static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) fail_to("write");
    offset += static_cast<size_t>(count);
    contents = contents.subspan(static_cast<size_t>(count));
  }
}

#ifdef __linux__

void File::write_uncached(Bytes contents) const {
  constexpr size_t kPage = 4096;
  const Bytes pages = contents.first(contents.size() / kPage * kPage);
  const size_t done = write_directly(pages);
  write(done, pages.subspan(done));
  // Only pages that are on the disk can be dropped.
  if (done < pages.size()) wait_for_disk();
  // Even after direct I/O, since some file systems accept that and cache the pages all the same.
  ::posix_fadvise(descriptor_, 0, 0, POSIX_FADV_DONTNEED);
  write(pages.size(), contents.subspan(pages.size()));
}

// This takes any error of the writing for itself, so that `close` would not report it.
void File::wait_for_disk() const {
  constexpr unsigned kWriteAndWait = SYNC_FILE_RANGE_WRITE | SYNC_FILE_RANGE_WAIT_AFTER;
  while (::sync_file_range(descriptor_, 0, 0, kWriteAndWait) != 0) {
    if (errno == ENOSYS || errno == EOPNOTSUPP || errno == EINVAL || errno == EPERM) return;
    if (errno != EINTR) fail_to("write");
  }
}

size_t File::write_directly(Bytes pages) const {
  if (::fcntl(descriptor_, F_SETFL, O_DIRECT) != 0) return 0;
  size_t done = 0;
  while (done < pages.size()) {
    const ssize_t count =
        ::pwrite(descriptor_, &pages[done], std::min(pages.size() - done, kLargestTransfer),
                 static_cast<off_t>(done));
    if (count < 0 && errno == EINTR) continue;
    // Each file system has its own rules for the alignment of the address and of the length.
    if (count < 0 && (errno == EINVAL || errno == EOPNOTSUPP)) break;
    if (count < 0) fail_to("write");
    done += static_cast<size_t>(count);
  }
  if (::fcntl(descriptor_, F_SETFL, 0) != 0) fail_to("write");
  return done;
}

#else

void File::write_uncached(Bytes contents) const { write(0, contents); }

#endif

}  // namespace lazarr::codecs

#endif
