#include "input/stored_files.hpp"

#include <algorithm>
#include <cstddef>
#include <memory>
#include <new>
#include <optional>
#include <stdexcept>
#include <streambuf>
#include <utility>
#include <vector>

#include <cardinality/error.hpp>
#include <cardinality/interop/text.hpp>

#include "input/encoding.hpp"
#include "input/file.hpp"
#include "input/row_reader.hpp"
#include "input/utf16.hpp"

namespace distinct {
namespace {

/// A refusal that does not yet name its file.
class refused_bytes : public std::runtime_error {
 public:
  using runtime_error::runtime_error;
};

/// Some bytes, and then those of a source if there is one. It keeps the first `most_kept`.
class keeping_buffer final : public std::streambuf {
 public:
  keeping_buffer(std::string start, source* rest, std::size_t most_kept)
      : bytes_(std::move(start)), rest_(rest), most_kept_(most_kept) {
    show_from(0);
  }

  /// The bytes that were read, unless they were too many.
  [[nodiscard]] std::string_view kept() const { return dropped_ ? std::string_view() : bytes_; }

  /// Whether there are no more.
  bool at_end() {
    char next = 0;
    return rest_ == nullptr || rest_->read({&next, 1}) == 0;
  }

 protected:
  int_type underflow() override {
    if (rest_ == nullptr) return traits_type::eof();
    constexpr std::size_t piece = std::size_t{1} << 16;
    dropped_ = dropped_ || bytes_.size() > most_kept_;
    const std::size_t before = dropped_ ? 0 : bytes_.size();
    bytes_.resize(before + piece);
    bytes_.resize(before + rest_->fill({&bytes_[before], piece}));
    show_from(before);
    return bytes_.size() == before ? traits_type::eof() : traits_type::to_int_type(bytes_[before]);
  }

 private:
  void show_from(std::size_t first) {
    setg(bytes_.data(), bytes_.data() + first, bytes_.data() + bytes_.size());
  }

  std::string bytes_;
  source* rest_;
  std::size_t most_kept_;
  bool dropped_ = false;
};

/// Returns the reason, if the reader takes the bytes for corrupt.
std::optional<std::string> corruption_in(keeping_buffer& bytes, const stored_reader& reader) {
  std::istream stream(&bytes);
  stream.exceptions(std::ios::badbit);  // So that a failed read keeps its own error.
  try {
    reader.read(stream);
    return std::nullopt;
  } catch (const cardinality::error& refusal) {
    if (refusal.code() != cardinality::errc::corrupt_data) throw;
    return refusal.what();
  }
}

/// Reads bytes as they stand, or else without the newline that redis-cli puts after a value.
void read_value(std::string start, source* rest, const stored_reader& reader) {
  keeping_buffer bytes(std::move(start), rest, reader.longest_kept);
  const std::optional<std::string> reason = corruption_in(bytes, reader);
  if (!reason) return;
  const std::string_view kept = bytes.kept();
  const bool whole = bytes.at_end();
  if (whole && kept.ends_with('\n')) {
    keeping_buffer shorter(std::string(kept.substr(0, kept.size() - 1)), nullptr, 0);
    if (!corruption_in(shorter, reader)) return;
  }
  throw refused_bytes(*reason + reader.advice(kept, whole));
}

/// Calls `read`, and puts `place` before any refusal.
template <class Read>
void at_place(const std::string& place, Read read) {
  try {
    read();
  } catch (const refused_bytes& refusal) {
    throw std::runtime_error(place + ": " + refusal.what());
  } catch (const cardinality::error& refusal) {
    throw std::runtime_error(place + ": " + refusal.what());
  } catch (const std::bad_alloc&) {
    throw std::runtime_error(place + ": there is not enough memory for its sketch");
  }
}

void read_rows(source& text, const std::string& name, const stored_reader& reader) {
  // Spaced pairs take three characters for a byte, and a client may pad the row as much again.
  row_reader rows(text, name, std::min<std::uint64_t>(reader.longest, 1ULL << 40) * 6 + 4096);
  std::vector<std::byte> bytes;
  while (const auto row = rows.next()) {
    const std::string line = "line " + std::to_string(rows.line_number());
    if (cardinality::try_from_cell(*row, bytes)) {
      throw std::runtime_error(std::string(name)
                                   .append(": this is not a sketch: ")
                                   .append(line)
                                   .append(" is neither hexadecimal nor base64"));
    }
    if (bytes.empty()) continue;
    at_place(std::string(name).append(": ").append(line), [&] {
      read_value({reinterpret_cast<const char*>(bytes.data()), bytes.size()}, nullptr, reader);
    });
  }
}

/// A sketch has a control character in its first line, or is BigQuery's, which has \a and \b.
bool is_text(std::string_view head) {
  if (head.starts_with("\xff\xfe") || head.starts_with("\xfe\xff")) return true;
  const auto is_control = [](char each) {
    return static_cast<unsigned char>(each) < ' ' && each != '\t';
  };
  std::string_view line = head.substr(std::min(head.find_first_not_of(" \t\r\n"), head.size()));
  line = line.substr(0, newlines.find_in(line));
  return !head.empty() && std::ranges::none_of(line, is_control) &&
         head.find_first_of("\a\b") == std::string_view::npos;
}

}  // namespace

void read_stored_files(std::span<const std::string> paths, const stored_reader& reader) {
  check_files(paths);
  for (const std::string& path : paths) {
    byte_counter unused = 0;
    const auto stored = std::make_shared<file>(path, unused);
    const std::string_view head = stored->peek();
    if (!is_text(head)) {
      at_place(stored->name(), [&] { read_value("", stored.get(), reader); });
      continue;
    }
    const auto [mark_size, utf16] = detect_encoding(head, stored->name(), newlines);
    stored->skip(mark_size);
    if (utf16) {
      utf16_decoder decoded(stored, *utf16, stored->name());
      read_rows(decoded, stored->name(), reader);
    } else {
      read_rows(*stored, stored->name(), reader);
    }
  }
}

}  // namespace distinct
