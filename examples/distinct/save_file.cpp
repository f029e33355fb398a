#include "save_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef __linux__
#include <linux/limits.h>
#include <sys/xattr.h>
#endif

#include <cerrno>
#include <charconv>
#include <csignal>
#include <cstdio>
#include <filesystem>
#include <optional>
#include <random>
#include <stdexcept>
#include <system_error>

#include "input/file.hpp"

namespace distinct {
namespace {

namespace fs = std::filesystem;

/// The number of the descriptor that a path such as /dev/fd/3 stands for, in some process.
std::optional<int> descriptor_named(const fs::path& path) {
  std::error_code ignored;
  const fs::path folder = fs::canonical(path.parent_path() / ".", ignored);
  const bool lists_descriptors =
      folder == "/dev/fd" || (folder.string().starts_with("/proc/") && folder.filename() == "fd");
  const std::string name = path.filename().string();
  int number = 0;
  const auto [stop, failure] = std::from_chars(name.data(), name.data() + name.size(), number);
  if (!lists_descriptors || failure != std::errc() || *stop != '\0') return std::nullopt;
  return number;
}

/// Follows symbolic links from `path` to their end, which need not exist. It stops at a descriptor.
fs::path final_target(fs::path path) {
  std::error_code ignored;
  for (int hops = 0; hops < 40 && fs::is_symlink(path, ignored) && !descriptor_named(path);
       ++hops) {
    path = path.parent_path() / fs::read_symlink(path, ignored);
  }
  return path;
}

bool is_open_as(const std::string& path, int descriptor) {
  struct stat named{};
  struct stat opened{};
  return ::stat(path.c_str(), &named) == 0 && ::fstat(descriptor, &opened) == 0 &&
         named.st_dev == opened.st_dev && named.st_ino == opened.st_ino;
}

/// The descriptor of this process that a path leads to.
std::optional<int> own_descriptor(const std::string& path) {
  const std::optional<int> number = descriptor_named(final_target(path));
  return number && is_open_as(path, *number) ? number : std::nullopt;
}

/// Whether `path` is a pipe, a device or a descriptor, which must be written to and not replaced.
bool is_stream(const std::string& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored) || descriptor_named(final_target(path));
}

/// Writes all of `content` and closes the descriptor. On failure it leaves the cause in `errno`.
bool write_and_close(int descriptor, std::string_view content, bool durably) {
  const bool written = write_all(descriptor, content) && (!durably || ::fsync(descriptor) == 0);
  const int cause = errno;
  const bool closed = ::close(descriptor) == 0;
  if (!written) errno = cause;
  return written && closed;
}

/// Blocks signals during its lifetime, so that none ends the program and leaves a partial file.
class signals_deferred {
 public:
  signals_deferred() {
    sigset_t all;
    sigfillset(&all);
    ::pthread_sigmask(SIG_BLOCK, &all, &before_);
  }
  signals_deferred(const signals_deferred&) = delete;
  signals_deferred& operator=(const signals_deferred&) = delete;
  ~signals_deferred() { ::pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_{};
};

/// Gives `descriptor` the owner and permissions of `model`, whose `status` is given. Failures are
/// ignored: only root may change a file's owner, and some file systems have no permissions.
void copy_permissions([[maybe_unused]] const fs::path& model, const struct stat& status,
                      int descriptor) {
  [[maybe_unused]] const bool keeps_group =
      ::fchown(descriptor, status.st_uid, status.st_gid) == 0 ||
      ::fchown(descriptor, uid_t(-1), status.st_gid) == 0;
#ifdef __linux__
  constexpr const char* access_list = "system.posix_acl_access";
  std::string list(XATTR_SIZE_MAX, '\0');
  if (const auto size = ::getxattr(model.c_str(), access_list, list.data(), list.size());
      size > 0) {
    ::fsetxattr(descriptor, access_list, list.data(), static_cast<std::size_t>(size), 0);
  } else {
    ::fremovexattr(descriptor, access_list);
  }
#endif
  ::fchmod(descriptor, status.st_mode & 07777);
}

/// Opens a new file, which is to take the place of `target`. It returns -1 on failure.
int open_successor(const fs::path& path, const fs::path& target) {
  struct stat status{};
  const bool exists = ::stat(target.c_str(), &status) == 0;
  // Unlike mkstemp, this leaves a new file's permissions to the umask or the folder's access list.
  const int descriptor =
      ::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, exists ? 0600 : 0666);
  if (descriptor >= 0 && exists) copy_permissions(target, status, descriptor);
  return descriptor;
}

}  // namespace

bool is_standard_output(const std::string& path) {
  return path == standard_output || is_open_as(path, STDOUT_FILENO);
}

bool is_standard_error(const std::string& path) { return is_open_as(path, STDERR_FILENO); }

void check_can_save(const std::string& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) {
    throw std::system_error(std::make_error_code(std::errc::is_a_directory), path);
  }
  if (const auto descriptor = own_descriptor(path)) {
    if ((::fcntl(*descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY) return;
    throw std::runtime_error(path + ": is not open for writing");
  }
  const bool stream = is_stream(path);
  if (::access(path.c_str(), W_OK) != 0 && (errno != ENOENT || stream)) throw_errno(path);
  const fs::path folder = final_target(path).parent_path() / ".";
  if (!stream && ::access(folder.c_str(), W_OK) != 0) throw_errno(path);
}

bool would_replace_data(const std::string& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored) && !fs::is_empty(path, ignored) && !is_stream(path);
}

void save_file(const std::string& path, std::string_view content) {
  check_can_save(path);
  if (is_stream(path)) {
    // A copy of a descriptor shares its position, so that later writes come after these bytes.
    const std::optional<int> own = own_descriptor(path);
    const int descriptor =
        own ? ::dup(*own) : ::open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
    if (descriptor < 0 || !write_and_close(descriptor, content, false)) throw_errno(path);
    return;
  }

  // Write a temporary file and rename it, since a rename within one folder is atomic.
  const fs::path target = final_target(path);
  const fs::path partial =
      target.parent_path() / (".distinct.partial." + std::to_string(std::random_device()()));
  const signals_deferred until_renamed;
  const int descriptor = open_successor(partial, target);
  if (descriptor < 0) throw_errno(path);
  if (!write_and_close(descriptor, content, true) ||
      std::rename(partial.c_str(), target.c_str()) != 0) {
    const int cause = errno;
    ::unlink(partial.c_str());
    throw std::system_error(cause, std::generic_category(), path);
  }
}

}  // namespace distinct
