#include "sketch/wrapping.hpp"

#include <cstddef>
#include <string>

#include "sketch/recognition.hpp"

namespace distinct {
namespace {

bool start_alike(std::string_view a, std::string_view b, std::size_t length) {
  return a.substr(0, length) == b.substr(0, length);
}

/// PostgreSQL's lists of hashes and of registers have no length field, so a prefix of one is a
/// valid sketch too. But their entries ascend, so a line that breaks the order starts a new sketch.
class postgresql_list {
 public:
  static constexpr std::size_t header_size = 3;

  static bool is_at_start_of(std::string_view bytes) {
    return bytes.size() >= header_size && (bytes[0] == of_hashes || bytes[0] == of_registers);
  }

  explicit postgresql_list(std::string_view bytes) : body_(bytes.substr(header_size)) {
    const auto sizes = static_cast<unsigned char>(bytes[1]);
    is_signed_ = bytes[0] == of_hashes;
    width_ = is_signed_ ? 64 : sizes / 32U + 1 + sizes % 32U;
  }

  /// Whether `more` would add at least one entry, with each entry above the one before.
  [[nodiscard]] bool ascends_into(std::string_view more) const {
    const std::size_t before = body_.size() * 8 / width_;
    const std::size_t after = (body_.size() + more.size()) * 8 / width_;
    for (std::size_t index = before; index < after; ++index) {
      if (index > 0 && entry(index - 1, more) >= entry(index, more)) return false;
    }
    return after > before;
  }

 private:
  static constexpr char of_hashes = 0x12;
  static constexpr char of_registers = 0x13;

  [[nodiscard]] std::uint64_t entry(std::size_t index, std::string_view more) const {
    std::uint64_t value = 0;
    for (std::size_t bit = index * width_; bit < (index + 1) * width_; ++bit) {
      const char byte = bit / 8 < body_.size() ? body_[bit / 8] : more[bit / 8 - body_.size()];
      value = value << 1 | (static_cast<unsigned char>(byte) >> (7 - bit % 8) & 1);
    }
    return is_signed_ ? value ^ std::uint64_t{1} << 63 : value;
  }

  std::string_view body_;
  std::size_t width_;
  bool is_signed_;
};

}  // namespace

bool continues_sketch(const load_options& options, std::string_view bytes, std::uint64_t lines,
                      std::string_view more) {
  const auto is_whole = [&](std::string_view some) { return is_whole_sketch(some, options); };
  if (more == "\n") return true;  // The newline of redis-cli, encoded with the value.
  switch (options.format) {
    case sketch_format::own:
    case sketch_format::redis:
    case sketch_format::bigquery: return !start_alike(bytes, more, 4) && !is_whole(bytes);
    // Trino's registers often look like its header. Its length is exact, so a wrong join is caught.
    case sketch_format::trino: return !is_whole(bytes);
    case sketch_format::postgresql:
      if (more.size() >= postgresql_list::header_size && 0x11 <= more[0] && more[0] <= 0x14 &&
          start_alike(bytes.substr(1), more.substr(1), 2)) {
        return false;
      }
      return postgresql_list::is_at_start_of(bytes) ? postgresql_list(bytes).ascends_into(more)
                                                    : !is_whole(bytes);
    // These formats ignore trailing bytes, so a truncated sketch could swallow the next one.
    case sketch_format::datasketches:
    case sketch_format::theta:
      if (more.find_first_not_of('\0') == std::string_view::npos) return true;
      if (start_alike(bytes, more, 4) || is_whole(bytes)) return false;
      return lines > 1 || !is_whole(more);
  }
  return false;
}

}  // namespace distinct
