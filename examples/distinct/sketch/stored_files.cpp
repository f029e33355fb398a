#include "sketch/stored_files.hpp"

#include <cstddef>
#include <cstdint>
#include <istream>
#include <new>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <utility>

#include <cardinality/error.hpp>

#include "input/decoders.hpp"
#include "input/file.hpp"
#include "input/keeping_buffer.hpp"
#include "input/read_sketch_texts.hpp"
#include "input/text_file.hpp"
#include "sketch/recognition.hpp"
#include "sketch/wrapping.hpp"

namespace distinct {
namespace {

/// Stands in for the unread rest of a sketch's text. Reading from it throws `wanted`.
class unread_rest final : public source {
 public:
  struct wanted : std::exception {};

  std::size_t read(std::span<char> /*buffer*/) override { throw wanted(); }
};

/// Merges `bytes` into `all`. If they are corrupt, it returns the error message and does not throw.
std::optional<std::string> corruption_in(keeping_buffer& bytes, stored_union& all) {
  std::istream stream(&bytes);
  stream.exceptions(std::ios::badbit);  // So that a failed read keeps its own error.
  try {
    all.read(stream);
    return std::nullopt;
  } catch (const cardinality::error& refusal) {
    if (refusal.code() != cardinality::errc::corrupt_data) throw;
    return refusal.what();
  }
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

/// Skips leading newlines until `peek` shows what follows them, and returns how many it skipped.
std::uint64_t skip_blank_heads(peekable& stored) {
  std::uint64_t skipped = 0;
  while (stored.peek().size() == peekable::head_size &&
         stored.peek().find_first_not_of('\n') >= peekable::head_size / 2) {
    stored.skip(peekable::head_size / 4);
    skipped += peekable::head_size / 4;
  }
  return skipped;
}

class stored_reader final : private sketch_text_sink {
 public:
  explicit stored_reader(const load_options& options) : options_(options), all_(options) {}

  void read_file(const std::string& path) {
    byte_counter unused = 0;
    const auto stored = unpacked(std::make_shared<file>(path, unused));
    name_ = stored->name();
    const std::uint64_t blank_lines = skip_blank_heads(*stored);
    const std::string_view head = stored->peek();
    if (!is_text(head)) {
      at_place(name_, [&] { read_value("", stored.get()); });
      return;
    }
    read_sketch_texts(*text_of(stored, {}), name_, blank_lines, options_.limit.bytes(), *this);
  }

  stored_union finish() {
    if (!all_.whole && !all_.by_key && !all_.window && !has_nulls_)
      throw std::runtime_error(name_ + ": there is no sketch, and no row");
    return std::move(all_);
  }

 private:
  void add(const sketch_text& whole) override {
    const std::string& bytes = bytes_in(whole);
    if (bytes.empty()) {
      has_nulls_ = true;
    } else {
      at_place(place_of(whole), [&] { read_value(bytes, nullptr); });
    }
  }

  void check_start(const sketch_text& start) override {
    unread_rest rest;
    keeping_buffer bytes(bytes_in(start), &rest, 0);
    try {
      at_place(place_of(start), [&] {
        stored_union alone(options_);
        if (const auto reason = corruption_in(bytes, alone))
          throw refused_bytes(*reason + advice_on_format(bytes.kept(), false, options_.format));
      });
    } catch (const unread_rest::wanted&) {
      return;
    }
  }

  [[nodiscard]] bool continues(std::string_view bytes, std::uint64_t lines,
                               std::string_view more) const override {
    return continues_sketch(options_, bytes, lines, more);
  }

  /// Reads bytes as they stand, or else without the newline that redis-cli puts after a value.
  void read_value(std::string start, source* rest) {
    keeping_buffer bytes(std::move(start), rest, most_kept());
    const std::optional<std::string> reason = corruption_in(bytes, all_);
    if (!reason) return;
    const std::string_view kept = bytes.kept();
    const bool whole = bytes.at_end();
    if (whole && kept.ends_with('\n')) {
      keeping_buffer shorter(std::string(kept.substr(0, kept.size() - 1)), nullptr, 0);
      if (!corruption_in(shorter, all_)) return;
    }
    throw refused_bytes(*reason + advice_on_format(kept, whole, options_.format));
  }

  /// How many bytes to keep: enough to retry without a final newline, or to suggest a format.
  [[nodiscard]] std::size_t most_kept() const {
    switch (options_.format) {
      case sketch_format::own:
      case sketch_format::redis: return std::size_t{1} << 16;  // These skip newlines.
      case sketch_format::postgresql:
      case sketch_format::datasketches:
      case sketch_format::theta:
      case sketch_format::bigquery:
      case sketch_format::trino: break;
    }
    return std::size_t{17} << 20;
  }

  [[nodiscard]] const std::string& bytes_in(const sketch_text& found) const {
    if (found.bytes) return *found.bytes;
    throw std::runtime_error(name_ + ": this is not a sketch: line " + std::to_string(found.line) +
                             " is neither hexadecimal nor base64");
  }

  [[nodiscard]] std::string place_of(const sketch_text& found) const {
    return name_ + ": line " + std::to_string(found.line);
  }

  load_options options_;
  stored_union all_;
  std::string name_;  ///< Of the file that is being read.
  bool has_nulls_ = false;
};

}  // namespace

stored_union read_sketches(std::span<const std::string> paths, const load_options& options) {
  stored_reader reader(options);
  check_files(paths);
  for (const std::string& path : paths) reader.read_file(path);
  return reader.finish();
}

bool holds_sketches(const std::string& path, const load_options& options) {
  try {
    byte_counter unused = 0;
    file stored(path, unused);
    const std::string_view head = stored.peek();
    if (!format_of_file(head, head.size() < peekable::head_size))
      read_sketches(std::span(&path, 1), options);
    return true;
  } catch (const std::runtime_error&) {
    return false;
  }
}

}  // namespace distinct
