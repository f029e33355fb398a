#include "input/file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <concepts>
#include <stdexcept>
#include <system_error>
#include <utility>

namespace distinct {
std::string name_of(const std::string& path) {
  if (path.empty()) return "''";
  return path == standard_input ? "standard input" : path;
}

void throw_errno(const std::string& name) {
  throw std::system_error(errno, std::generic_category(), name);
}

namespace {

std::optional<std::uint64_t> regular_size(const struct stat& status) {
  if (!S_ISREG(status.st_mode)) return std::nullopt;
  return static_cast<std::uint64_t>(status.st_size);
}

// Nothing is opened here: closing a named pipe again would end its writer.
std::optional<std::uint64_t> check_file(const std::string& path) {
  const std::string name = name_of(path);
  struct stat status{};
  const bool readable = path == standard_input
                            ? ::fstat(STDIN_FILENO, &status) == 0
                            : ::stat(path.c_str(), &status) == 0 &&
                                  ::faccessat(AT_FDCWD, path.c_str(), R_OK, AT_EACCESS) == 0;
  if (!readable) throw_errno(name);
  if (S_ISDIR(status.st_mode)) {
    throw std::system_error(std::make_error_code(std::errc::is_a_directory), name);
  }
  return regular_size(status);
}

// Enlarges a pipe's buffer. With the usual 64 KiB, the writer blocks whenever no thread is reading.
// If the system refuses, reading is only slower.
void widen_pipe([[maybe_unused]] int descriptor) {
#ifdef F_SETPIPE_SZ
  ::fcntl(descriptor, F_SETPIPE_SZ, 1 << 20);
#endif
}

// Repeats a read or a write that a signal interrupted, or that a non-blocking descriptor was not
// ready for. `event` is what `poll` then waits for.
template <std::invocable Transfer>
ssize_t patiently(int descriptor, short event, Transfer transfer) {
  while (true) {
    const ssize_t count = transfer();
    if (count >= 0 || (errno != EAGAIN && errno != EINTR)) return count;
    pollfd ready{.fd = descriptor, .events = event, .revents = 0};
    ::poll(&ready, 1, -1);
  }
}

template <std::invocable Read>
std::size_t read_patiently(int descriptor, const std::string& name, Read read) {
  const ssize_t count = patiently(descriptor, POLLIN, read);
  if (count < 0) throw_errno(name);
  return static_cast<std::size_t>(count);
}

}  // namespace

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = patiently(
        descriptor, POLLOUT, [&] { return ::write(descriptor, bytes.data(), bytes.size()); });
    if (count < 0) return false;
    bytes.remove_prefix(static_cast<std::size_t>(count));
  }
  return true;
}

std::optional<std::uint64_t> check_files(std::span<const std::string> paths) {
  std::uint64_t total = 0;
  bool known = true;
  for (const std::string& path : paths) {
    const auto size = check_file(path);
    total += size.value_or(0);
    known = known && size.has_value();
  }
  return known ? std::optional(total) : std::nullopt;
}

file::file(const std::string& path, byte_counter& bytes_read)
    : peekable(name_of(path)),
      bytes_read_(bytes_read),
      owns_descriptor_(path != standard_input),
      descriptor_(owns_descriptor_ ? ::open(path.c_str(), O_RDONLY | O_CLOEXEC) : STDIN_FILENO) {
  if (descriptor_ < 0) throw_errno(name());
  struct stat status{};
  if (::fstat(descriptor_, &status) != 0) return;
  if (S_ISFIFO(status.st_mode)) widen_pipe(descriptor_);
  // A script may have read a header from standard input already.
  if (const off_t offset = ::lseek(descriptor_, 0, SEEK_CUR); offset >= 0) {
    position_ = static_cast<std::uint64_t>(offset);
    size_ = regular_size(status);
  }
}

file::~file() {
  if (owns_descriptor_) ::close(descriptor_);
}

void file::skip(std::uint64_t count) {
  position_ += count;
  if (count > peeked_size() && ::lseek(descriptor_, static_cast<off_t>(position_), SEEK_SET) < 0)
    throw_errno(name());
  peekable::skip(count);
}

std::size_t file::read(std::span<char> buffer) {
  const std::size_t count = peekable::read(buffer);
  position_ += count;
  bytes_read_ += count;
  return count;
}

std::size_t file::read_at(std::uint64_t offset, std::span<char> buffer) const {
  return read_patiently(descriptor_, name(), [&] {
    return ::pread(descriptor_, buffer.data(), buffer.size(), static_cast<off_t>(offset));
  });
}

std::size_t file::read_further(std::span<char> buffer) {
  return read_patiently(descriptor_, name(),
                        [&] { return ::read(descriptor_, buffer.data(), buffer.size()); });
}

file_slice::file_slice(std::shared_ptr<const file> whole, std::uint64_t begin, std::uint64_t end)
    : whole_(std::move(whole)), next_(begin), end_(end) {}

std::size_t file_slice::read(std::span<char> buffer) {
  if (next_ == end_) return 0;
  const auto wanted =
      static_cast<std::size_t>(std::min<std::uint64_t>(buffer.size(), end_ - next_));
  const std::size_t count = whole_->read_at(next_, buffer.first(wanted));
  if (count == 0) throw std::runtime_error(whole_->name() + ": shrank while it was being read");
  next_ += count;
  whole_->bytes_read_ += count;
  return count;
}

}  // namespace distinct
