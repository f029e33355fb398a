#include "input/csv/marked_text.hpp"

#include <algorithm>

namespace distinct {
namespace {

/// The prefix XOR: bit i of the result is the parity of bits 0 to i.
constexpr std::uint64_t running_parity(std::uint64_t bits) {
  for (unsigned shift = 1; shift < 64; shift *= 2) bits ^= bits << shift;
  return bits;
}

}  // namespace

std::string_view unquoted(std::string_view written, char* room) {
  std::string_view rest = written.substr(1);
  std::size_t quote = rest.find('"');
  if (quote + 1 == rest.size()) return rest.substr(0, quote);
  char* out = room;
  for (; rest.substr(quote).starts_with(R"("")"); quote = rest.find('"')) {
    out += rest.copy(out, quote + 1);
    rest.remove_prefix(quote + 2);
  }
  out += rest.copy(out, quote);
  out += rest.copy(out, rest.size(), quote + 1);
  return {room, out};
}

void marked_text::assign(std::string_view text, dialect syntax, bool is_whole) {
  syntax_ = syntax;
  mark(text);
  // The end of the text may end a row, and so has a bit too.
  marks& last = marks_.back();
  const std::size_t end = text.size() % stride;
  last.after_quotes &= bits_below(end);
  if (is_whole && !ends_in_quotes_) {
    last.field_ends |= std::uint64_t{1} << end;
    last.row_ends |= std::uint64_t{1} << end;
    rows_ = text;
  } else {
    keep_ended_rows(text);
  }
}

// A byte is inside quotes if an odd number of quotes precede it, which a prefix XOR finds as in
// simdjson. A doubled quote closes and reopens the quotes, so it needs no special case. Stray
// quotes in the middle of an unquoted field are removed from the mask first.
void marked_text::mark(std::string_view text) {
  marks_.resize(text.size() / stride + 1);
  marks_.back() = {};
  const auto [separator, ends, has_quotes, trims] = syntax_;
  // Carries from the previous stride. `was_quoted` fills all 64 bits, and the next two only bit 0.
  std::uint64_t was_quoted = 0;
  std::uint64_t was_before_field = 1;
  std::uint64_t was_closing = 0;
  std::uint64_t quoted_line_ends = 0;
  for (std::size_t at = 0; at < text.size(); at += stride) {
    const std::uint64_t line_ends = line_end_mask(text, at, ends);
    const std::uint64_t any_ends = line_ends | mask_of(text, at, separator);
    std::uint64_t before_field = any_ends;
    if (trims) {
      // Finds a field's leading spaces by carry propagation: adding 1 to a run of ones clears it.
      const std::uint64_t spaces = mask_of(text, at, ' ') & ~any_ends;
      before_field |= spaces & ~(spaces + ((any_ends << 1 | was_before_field) & spaces));
    }
    std::uint64_t quotes = has_quotes ? mask_of(text, at, '"') : 0;
    std::uint64_t quoted = 0;
    std::uint64_t follows_closing = 0;
    while (true) {
      quoted = running_parity(quotes) ^ was_quoted;
      follows_closing = (quotes & ~quoted) << 1 | was_closing;
      const std::uint64_t strays =
          quotes & quoted & ~(before_field << 1 | was_before_field | follows_closing);
      if (strays == 0) break;
      quotes ^= strays & (0 - strays);  // Drop the first stray; it affects the later ones.
    }
    marks_[at / stride] = {any_ends & ~quoted, line_ends & ~quoted,
                           follows_closing & ~(any_ends | quotes)};
    quoted_line_ends |= line_ends & quoted;
    was_quoted = 0 - (quoted >> 63);
    was_before_field = before_field >> 63;
    was_closing = (quotes & ~quoted) >> 63;
  }
  ends_in_quotes_ = was_quoted != 0;
  has_quoted_line_ends_ = quoted_line_ends != 0;
}

void marked_text::keep_ended_rows(std::string_view text) {
  std::size_t last = marks_.size() - 1;
  while (last > 0 && marks_[last].row_ends == 0) --last;
  const auto kept = static_cast<std::size_t>(std::bit_width(marks_[last].row_ends));
  rows_ = text.substr(0, last * stride + kept);
  marks& cut = marks_[rows_.size() / stride];
  cut.field_ends &= bits_below(kept % stride);
  cut.after_quotes &= bits_below(kept % stride);
}

// `"Weird Al" Yankovic` is harmless. But if a quote is lost, the next field that has quotes seems
// to close it, and all fields between them would be swallowed.
bool marked_text::is_broken(std::string_view quoted, std::string_view rest) const {
  const auto ends_field = [this](char byte) {
    return byte == syntax_.separator || syntax_.ends.include(byte);
  };
  while (rest.starts_with(' ') && !ends_field(' ')) rest.remove_prefix(1);
  if (rest.empty() || ends_field(rest.front())) return false;
  return quoted.ends_with("\\\"") || std::ranges::any_of(quoted, ends_field);
}

}  // namespace distinct
