#include "input/file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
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

// With the usual 64 KiB, the writer stops whenever no thread is reading. A refusal costs only time.
void widen_pipe([[maybe_unused]] int descriptor) {
#ifdef F_SETPIPE_SZ
  ::fcntl(descriptor, F_SETPIPE_SZ, 1 << 20);
#endif
}

// Repeats a read that a signal interrupted, or that found a non-blocking descriptor empty.
template <class Read>
std::size_t read_patiently(int descriptor, const std::string& name, Read read) {
  while (true) {
    if (const auto count = read(); count >= 0) return static_cast<std::size_t>(count);
    if (errno == EAGAIN) {
      pollfd readable{.fd = descriptor, .events = POLLIN, .revents = 0};
      ::poll(&readable, 1, -1);
    } else if (errno != EINTR) {
      throw_errno(name);
    }
  }
}

}  // namespace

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
    : name_(name_of(path)),
      bytes_read_(bytes_read),
      owns_descriptor_(path != standard_input),
      descriptor_(owns_descriptor_ ? ::open(path.c_str(), O_RDONLY | O_CLOEXEC) : STDIN_FILENO) {
  if (descriptor_ < 0) throw_errno(name_);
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

std::string_view file::peek() {
  std::array<char, head_size> head;
  while (peeked_.size() < head.size() && !ended_) {
    peeked_.append(head.data(),
                   read_descriptor(std::span(head).first(head.size() - peeked_.size())));
  }
  return peeked_;
}

void file::skip(std::uint64_t count) {
  position_ += count;
  if (count <= peeked_.size()) {
    peeked_.erase(0, static_cast<std::size_t>(count));
  } else {
    peeked_.clear();
    if (::lseek(descriptor_, static_cast<off_t>(position_), SEEK_SET) < 0) throw_errno(name_);
  }
}

std::size_t file::read(std::span<char> buffer) {
  const std::size_t count =
      peeked_.empty() ? read_descriptor(buffer) : peeked_.copy(buffer.data(), buffer.size());
  peeked_.erase(0, count);
  position_ += count;
  bytes_read_ += count;
  return count;
}

std::size_t file::read_at(std::uint64_t offset, std::span<char> buffer) const {
  return read_patiently(descriptor_, name_, [&] {
    return ::pread(descriptor_, buffer.data(), buffer.size(), static_cast<off_t>(offset));
  });
}

std::size_t file::read_descriptor(std::span<char> buffer) {
  // A terminal reports its end once, and then waits for more.
  if (ended_) return 0;
  const std::size_t count = read_patiently(
      descriptor_, name_, [&] { return ::read(descriptor_, buffer.data(), buffer.size()); });
  ended_ = count == 0;
  return count;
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
