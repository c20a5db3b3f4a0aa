// Files on Windows. They are opened so that others can still rename and delete them, as on POSIX.
#ifdef _WIN32

#include <windows.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <system_error>
#include <utility>
#include <vector>

#include "codecs/files/common.hpp"

namespace lazarr::codecs {
namespace {

[[noreturn]] void fail_to(const char* action, DWORD error = GetLastError()) {
  const bool is_full = error == ERROR_DISK_FULL || error == ERROR_HANDLE_DISK_FULL ||
                       error == ERROR_DISK_QUOTA_EXCEEDED;
  codecs::fail_to(action, std::system_category().message(static_cast<int>(error)), is_full);
}

// An absolute path in UTF-16, with the prefix that lifts the limit of 260 characters.
std::wstring system_path(const std::string& path) {
  std::wstring wide = std::filesystem::path(std::u8string(path.begin(), path.end()))
                          .lexically_normal()
                          .make_preferred()
                          .wstring();
  if (wide.starts_with(LR"(\\?\)")) return wide;
  return wide.starts_with(LR"(\\)") ? LR"(\\?\UNC)" + wide.substr(1) : LR"(\\?\)" + wide;
}

bool is_absent(DWORD error) {
  return error == ERROR_FILE_NOT_FOUND || error == ERROR_PATH_NOT_FOUND;
}

bool has_entry(const std::wstring& path) {
  return GetFileAttributesW(path.c_str()) != INVALID_FILE_ATTRIBUTES;
}

// A reader or a virus scanner can hold a name for a moment, so `attempt` is repeated for about two
// seconds while it fails for such a reason. If it fails in the end, GetLastError tells why.
template <class Attempt>
bool retry_while_busy(Attempt attempt) {
  for (DWORD pause = 1; !attempt(); pause *= 2) {
    const DWORD error = GetLastError();
    const bool is_busy = error == ERROR_ACCESS_DENIED || error == ERROR_SHARING_VIOLATION ||
                         error == ERROR_DELETE_PENDING;
    if (!is_busy || pause > 1024) return false;
    Sleep(pause);
  }
  return true;
}

HANDLE try_to_open(const std::wstring& path, DWORD access, DWORD disposition) {
  // Without the last flag, a folder would be reported as a file that we may not read.
  return CreateFileW(path.c_str(), access, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE,
                     nullptr, disposition, FILE_FLAG_BACKUP_SEMANTICS, nullptr);
}

HANDLE open_shared(const std::wstring& path, DWORD access, DWORD disposition) {
  HANDLE handle = INVALID_HANDLE_VALUE;
  retry_while_busy([&] {
    handle = try_to_open(path, access, disposition);
    return handle != INVALID_HANDLE_VALUE;
  });
  return handle;
}

using OwnedHandle = std::unique_ptr<void, decltype(&CloseHandle)>;

OwnedHandle open_existing(const std::wstring& path, DWORD access) {
  const HANDLE handle = try_to_open(path, access, OPEN_EXISTING);
  return {handle == INVALID_HANDLE_VALUE ? nullptr : handle, CloseHandle};
}

// Replaces a file even while it is open, which NTFS can do since Windows 10 and MoveFileEx cannot.
bool rename_over_open_file(const std::wstring& from, const std::wstring& to) {
  constexpr DWORD kReplaceIfExists = 1, kPosixSemantics = 2;
  const OwnedHandle handle = open_existing(from, DELETE);
  if (!handle) return false;
  const size_t name_bytes = to.size() * sizeof(wchar_t);
  std::vector<std::byte> storage(sizeof(FILE_RENAME_INFO) + name_bytes);
  auto* request = reinterpret_cast<FILE_RENAME_INFO*>(storage.data());
  request->Flags = kReplaceIfExists | kPosixSemantics;
  request->FileNameLength = static_cast<DWORD>(name_bytes);
  std::memcpy(storage.data() + offsetof(FILE_RENAME_INFO, FileName), to.data(), name_bytes);
  return SetFileInformationByHandle(handle.get(), FileRenameInfoEx, request,
                                    static_cast<DWORD>(storage.size()));
}

OVERLAPPED at_offset(size_t offset) {
  OVERLAPPED position{};
  position.Offset = static_cast<DWORD>(offset);
  position.OffsetHigh = static_cast<DWORD>(offset >> 32);
  return position;
}

int64_t joined(DWORD high, DWORD low) { return static_cast<int64_t>(uint64_t{high} << 32 | low); }

}  // namespace

FileVersion version_of(const std::string& path) {
  const OwnedHandle handle = open_existing(system_path(path), FILE_READ_ATTRIBUTES);
  if (!handle) return is_absent(GetLastError()) ? kAbsentVersion : kUnknownVersion;
  BY_HANDLE_FILE_INFORMATION status;
  FILE_BASIC_INFO times;
  if (!GetFileInformationByHandle(handle.get(), &status) ||
      !GetFileInformationByHandleEx(handle.get(), FileBasicInfo, &times, sizeof times)) {
    return kUnknownVersion;
  }
  // Times count steps of 100 ns from 1601. FAT has no time of change, only one of writing.
  constexpr int64_t kStepsPerSecond = 10'000'000, kSecondsTo1970 = 11'644'473'600;
  const int64_t written = times.LastWriteTime.QuadPart;
  const int64_t changed = times.ChangeTime.QuadPart != 0 ? times.ChangeTime.QuadPart : written;
  return version_from({joined(status.nFileIndexHigh, status.nFileIndexLow),
                       joined(status.nFileSizeHigh, status.nFileSizeLow), written},
                      changed / kStepsPerSecond - kSecondsTo1970, changed % kStepsPerSecond * 100);
}

std::unique_ptr<File> File::open(const std::string& directory, const std::string& key) {
  const std::wstring path = system_path(directory.empty() ? key : directory + "/" + key);
  // Made first, since a failure to allocate it later would leave the handle open.
  std::unique_ptr<File> file(new File(INVALID_HANDLE_VALUE));
  file->descriptor_ = open_shared(path, GENERIC_READ, OPEN_EXISTING);
  if (file->descriptor_ == INVALID_HANDLE_VALUE) {
    if (!is_absent(GetLastError())) fail_to("open");
    const DWORD attributes = GetFileAttributesW(path.c_str());
    if (attributes != INVALID_FILE_ATTRIBUTES && (attributes & FILE_ATTRIBUTE_REPARSE_POINT) != 0) {
      fail(Code::kIo, "it is a link that leads nowhere");
    }
    if (!directory.empty() && !has_entry(system_path(directory))) {
      fail(Code::kIo, "the array's folder is gone");
    }
    return nullptr;
  }
  BY_HANDLE_FILE_INFORMATION status;
  if (!GetFileInformationByHandle(file->descriptor_, &status)) fail_to("open");
  check_data((status.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY) == 0, "it is not a file");
  file->size_ = static_cast<size_t>(joined(status.nFileSizeHigh, status.nFileSizeLow));
  return file;
}

void File::replace(const std::string& path, const std::function<void(const File&)>& fill) {
  const std::wstring target = system_path(path);
  const std::wstring directory = target.substr(0, target.rfind(L'\\') + 1);
  const std::string name = temporary_name();
  const std::wstring temporary = directory + std::wstring(name.begin(), name.end());
  File file(open_shared(temporary, GENERIC_WRITE, CREATE_NEW));
  if (file.descriptor_ == INVALID_HANDLE_VALUE && is_absent(GetLastError())) {
    // Making a folder that is there already fails, so only the file's creation tells.
    for (size_t end = directory.find(L'\\', 4); end != std::wstring::npos;
         end = directory.find(L'\\', end + 1)) {
      CreateDirectoryW(directory.substr(0, end).c_str(), nullptr);
    }
    file.descriptor_ = open_shared(temporary, GENERIC_WRITE, CREATE_NEW);
  }
  if (file.descriptor_ == INVALID_HANDLE_VALUE) fail_to("write");
  try {
    fill(file);
    if (!CloseHandle(std::exchange(file.descriptor_, INVALID_HANDLE_VALUE))) fail_to("write");
    const auto rename = [&] {
      return rename_over_open_file(temporary, target) ||
             MoveFileExW(temporary.c_str(), target.c_str(), MOVEFILE_REPLACE_EXISTING);
    };
    if (!retry_while_busy(rename)) fail_to("write");
  } catch (...) {
    DeleteFileW(temporary.c_str());
    throw;
  }
}

File::~File() {
  if (descriptor_ != INVALID_HANDLE_VALUE) CloseHandle(descriptor_);
}

void File::read(size_t offset, MutableBytes into) const {
  while (!into.empty()) {
    OVERLAPPED position = at_offset(offset);
    DWORD count = 0;
    const auto wanted = static_cast<DWORD>(std::min(into.size(), kLargestTransfer));
    if (!ReadFile(descriptor_, into.data(), wanted, &count, &position) &&
        GetLastError() != ERROR_HANDLE_EOF) {
      fail_to("read");
    }
    check_data(count > 0, kTruncated);
    offset += count;
    into = into.subspan(count);
  }
}

void File::write(size_t offset, Bytes contents) const {
  while (!contents.empty()) {
    OVERLAPPED position = at_offset(offset);
    DWORD count = 0;
    const auto wanted = static_cast<DWORD>(std::min(contents.size(), kLargestTransfer));
    if (!WriteFile(descriptor_, contents.data(), wanted, &count, &position)) fail_to("write");
    offset += count;
    contents = contents.subspan(count);
  }
}

void File::write_uncached(Bytes contents) const { write(0, contents); }

}  // namespace lazarr::codecs

#endif
