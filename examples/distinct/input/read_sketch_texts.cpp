#include "input/read_sketch_texts.hpp"

#include <algorithm>
#include <cstddef>
#include <stdexcept>
#include <utility>

#include "input/row_reader.hpp"
#include "input/sketch_text.hpp"

namespace distinct {
namespace {

/// Reports each time that a growing size has doubled, from 64 KiB on.
class doubling {
 public:
  bool reached_by(std::size_t size) {
    if (size < next_) return false;
    next_ = 2 * size;
    return true;
  }

 private:
  std::size_t next_ = std::size_t{1} << 16;
};

class sketch_text_reader {
 public:
  sketch_text_reader(const std::string& name, std::uint64_t longest, sketch_text_sink& sink)
      // Spaced hexadecimal takes three characters per byte, and a client's padding may double that.
      : name_(name),
        longest_(std::min<std::uint64_t>(longest, 1ULL << 40) * 6 + 4096),
        sink_(sink) {}

  void read(row_reader& rows) {
    while (const auto row = next_row(rows)) {
      if (extend(*row)) continue;
      close();
      begin(*row, rows.line_number());
    }
    close();
  }

 private:
  /// A text that the next line may continue.
  struct open_text {
    std::string bytes;
    std::uint64_t first_line;
    std::uint64_t lines;
    wrapped_line last;
    doubling next_check;
  };

  std::optional<std::string_view> next_row(row_reader& rows) {
    doubling next_check;
    return rows.next([&](std::string_view start) {
      check_length(start.size(), rows.line_number());
      if (!next_check.reached_by(start.size())) return;
      close();
      sink_.check_start({bytes_of_text_start(start), rows.line_number()});
    });
  }

  void begin(std::string_view row, std::uint64_t line) {
    std::optional<std::string> bytes = bytes_of_text(row);
    if (bytes) {
      if (const auto first = as_first_line(row, *bytes)) {
        open_ = {*std::move(bytes), line, 1, *first, {}};
        return;
      }
    }
    sink_.add({std::move(bytes), line});
  }

  bool extend(std::string_view row) {
    if (!open_) return false;
    open_text& open = *open_;
    const auto more = bytes_of_next_line(row, open.last);
    if (!more || !sink_.continues(open.bytes, open.lines, *more)) return false;
    open.bytes += *more;
    ++open.lines;
    check_length(open.bytes.size(), open.first_line);
    if (open.next_check.reached_by(open.bytes.size()))
      sink_.check_start({open.bytes, open.first_line});
    return true;
  }

  void close() {
    if (open_) sink_.add({std::move(open_->bytes), open_->first_line});
    open_.reset();
  }

  void check_length(std::size_t length, std::uint64_t line) const {
    if (length <= longest_) return;
    throw std::runtime_error(name_ + ": line " + std::to_string(line) +
                             " is too long for a sketch within the limit");
  }

  const std::string& name_;
  std::uint64_t longest_;
  sketch_text_sink& sink_;
  std::optional<open_text> open_;
};

}  // namespace

void read_sketch_texts(source& input, const std::string& name, std::uint64_t lines_before,
                       std::uint64_t longest, sketch_text_sink& sink) {
  row_reader rows(input, lines_before);
  sketch_text_reader(name, longest, sink).read(rows);
}

}  // namespace distinct
