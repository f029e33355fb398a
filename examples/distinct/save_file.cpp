#include "save_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <system_error>

#include "input/file.hpp"

namespace distinct {
namespace {

namespace fs = std::filesystem;

/// Where the links from `path` end, even if no file is there yet.
fs::path final_target(fs::path path) {
  std::error_code ignored;
  for (int hops = 0; hops < 40 && fs::is_symlink(path, ignored); ++hops) {
    path = path.parent_path() / fs::read_symlink(path, ignored);
  }
  return path;
}

bool is_device_or_pipe(const std::string& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored);
}

/// Writes all of `content` and closes the descriptor. On failure it leaves the cause in `errno`.
bool write_and_close(int descriptor, std::string_view content, bool durably) {
  bool written = true;
  while (written && !content.empty()) {
    const auto count = ::write(descriptor, content.data(), content.size());
    if (count > 0) content.remove_prefix(static_cast<std::size_t>(count));
    written = count >= 0 || errno == EINTR;
  }
  written = written && (!durably || ::fsync(descriptor) == 0);
  const int cause = errno;
  const bool closed = ::close(descriptor) == 0;
  if (!written) errno = cause;
  return written && closed;
}

mode_t mode_for(const fs::path& target) {
  if (struct stat status{}; ::stat(target.c_str(), &status) == 0) return status.st_mode & 07777;
  const mode_t mask = ::umask(0);
  ::umask(mask);
  return 0666 & ~mask;
}

}  // namespace

void check_can_save(const std::string& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) {
    throw std::system_error(std::make_error_code(std::errc::is_a_directory), path);
  }
  if (::access(path.c_str(), W_OK) != 0 && errno != ENOENT) throw_errno(path);
  const fs::path folder = final_target(path).parent_path() / ".";
  if (!is_device_or_pipe(path) && ::access(folder.c_str(), W_OK) != 0) throw_errno(path);
}

void save_file(const std::string& path, std::string_view content) {
  check_can_save(path);
  if (is_device_or_pipe(path)) {
    const int descriptor = ::open(path.c_str(), O_WRONLY | O_CLOEXEC);
    if (descriptor < 0 || !write_and_close(descriptor, content, false)) throw_errno(path);
    return;
  }

  // A rename within one folder happens whole or not at all.
  const fs::path target = final_target(path);
  std::string partial = (target.parent_path() / ".distinct.partial.XXXXXX").string();
  const int descriptor = ::mkstemp(partial.data());
  if (descriptor < 0) throw_errno(path);
  ::fchmod(descriptor, mode_for(target));  // Some file systems have no modes.
  if (!write_and_close(descriptor, content, true) ||
      std::rename(partial.c_str(), target.c_str()) != 0) {
    const int cause = errno;
    ::unlink(partial.c_str());
    throw std::system_error(cause, std::generic_category(), path);
  }
}

}  // namespace distinct
