#include "codecs/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <filesystem>
#include <limits>
#include <random>
#include <system_error>
#include <utility>

namespace lazarr::codecs {
namespace {

constexpr size_t kLargestTransfer = 1 << 30;  // Some systems refuse 2 GB in one call.

[[noreturn]] void fail_to(const char* action, int error = errno) {
  const bool full = error == ENOSPC || error == EDQUOT;
  fail(Code::kIo, std::string("cannot ") + action + " it: " + (full ? "the disk is full: " : "") +
                      std::generic_category().message(error));
}

// zarr-io knows these names, and clears away what a killed process left.
std::string temporary_name() {
  static std::atomic<uint64_t> next = [] {
    std::random_device random;
    return uint64_t{random()} << 32 | random();
  }();
  return ".lazarr-" + std::to_string(next++) + ".tmp";
}

// The finaliser of SplitMix64.
uint64_t mixed(uint64_t bits) {
  bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
  return bits ^ bits >> 31;
}

}  // namespace

FileVersion version_of(const std::string& path) {
  constexpr FileVersion kUnknown{std::numeric_limits<double>::quiet_NaN(), 0};
  // A network file system may answer a plain `stat` from its cache, but not an `open`.
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor < 0) return errno == ENOENT ? FileVersion{0, 0} : kUnknown;
  struct stat status;
  const bool is_known = ::fstat(descriptor, &status) == 0;
  ::close(descriptor);
  if (!is_known) return kUnknown;
#ifdef __APPLE__
  const timespec modified = status.st_mtimespec, changed = status.st_ctimespec;
#else
  const timespec modified = status.st_mtim, changed = status.st_ctim;
#endif
  // On a file system that keeps no fractions of a second, a young file could change unseen.
  const auto now = std::chrono::system_clock::to_time_t(std::chrono::system_clock::now());
  if (changed.tv_nsec == 0 && now - changed.tv_sec <= 2) return kUnknown;
  uint64_t hash = 0;
  for (const int64_t part : std::initializer_list<int64_t>{
           static_cast<int64_t>(status.st_ino), status.st_size, modified.tv_sec, modified.tv_nsec,
           changed.tv_sec, changed.tv_nsec}) {
    hash = mixed(hash + static_cast<uint64_t>(part));
  }
  return {static_cast<double>(hash >> 12 | 1),
          1e3 * static_cast<double>(changed.tv_sec) + 1e-6 * static_cast<double>(changed.tv_nsec)};
}

std::unique_ptr<File> File::open(const std::string& directory, const std::string& key) {
  const std::string path = directory + "/" + key;
  struct stat status;
  // Made first, since a failure to allocate it later would leave the descriptor open.
  std::unique_ptr<File> file(new File(-1));
  // Without O_NONBLOCK, a named pipe in a chunk's place would hang the thread.
  file->descriptor_ = ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (file->descriptor_ < 0) {
    if (errno != ENOENT) fail_to("open");
    if (::lstat(path.c_str(), &status) == 0) fail(Code::kIo, "it is a link that leads nowhere");
    if (::stat(directory.c_str(), &status) != 0) fail(Code::kIo, "the array's folder is gone");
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
