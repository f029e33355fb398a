#include "input/csv/layout.hpp"

#include <algorithm>
#include <cctype>
#include <cstdint>
#include <functional>
#include <span>
#include <tuple>
#include <utility>

#include "input/csv/header.hpp"

namespace distinct {
namespace {

constexpr std::string_view usual_separators = ",;\t|";
constexpr std::size_t most_sample_rows = 200;

/// A row that is not empty.
struct sample_row {
  std::vector<std::string> values;
  std::size_t begin = 0;
  std::size_t end = 0;
  std::size_t cells = 0;
  std::size_t filled = 0;  ///< The cells that hold more than spaces.
  std::size_t extent = 0;  ///< The cells up to the last of those.
  bool broken = false;
  bool follows_gap = false;  ///< Whether an empty row comes before it.

  void add(written_cell cell) {
    std::string room(cell.text.size(), '\0');
    const std::string_view value =
        cell.text.starts_with('"') ? unquoted(cell.text, room.data()) : cell.text;
    if (++cells <= most_columns + 1) values.emplace_back(value);
    broken = broken || cell.broken;
    if (without_leading(" ", value).empty()) return;
    ++filled;
    extent = cells;
  }
};

/// The first rows of a text, from the offset `begin` on.
std::vector<sample_row> sample_of(std::string_view text, std::size_t begin, dialect syntax,
                                  bool is_whole) {
  marked_text marked;
  marked.assign(text.substr(begin), syntax, is_whole);
  std::vector<sample_row> rows;
  sample_row row;
  row.begin = begin;
  marked.for_each_cell([&](written_cell cell) {
    row.add(cell);
    if (!cell.ends_row) return true;
    row.end = static_cast<std::size_t>(cell.text.data() - text.data()) + cell.text.size();
    sample_row next;
    next.begin = row.end + 1;
    const bool within_crlf = row.begin > 0 && text.substr(row.begin - 1).starts_with("\r\n");
    next.follows_gap = row.filled == 0 && (row.follows_gap || !within_crlf);
    if (row.filled > 0) rows.push_back(std::move(row));
    row = std::move(next);
    return rows.size() < most_sample_rows;
  });
  return rows;
}

/// What `measure` usually is in the body of a table. Titles are at the top, so it looks further
/// down.
std::size_t usual(std::span<const sample_row> rows, std::size_t sample_row::* measure) {
  std::vector<std::size_t> all;
  for (const sample_row& row : rows.subspan(rows.size() / 2)) all.push_back(row.*measure);
  std::ranges::sort(all);
  return all[all.size() / 2];
}

/// Whether its separators seem to be punctuation, as in "Visits, by page".
bool is_prose(const sample_row& row) {
  return std::ranges::all_of(std::span(row.values).subspan(1), [](const std::string& value) {
    return value.empty() || value.starts_with(' ');
  });
}

bool is_numbers(const sample_row& row) {
  return std::ranges::all_of(row.values, [](const std::string& value) {
    return without_leading("0123456789+-., ", value).empty();
  });
}

/// A value with each run of letters or of digits as one character.
std::string pattern_of(std::string_view value) {
  std::string pattern;
  for (const char byte : value) {
    const bool is_digit = byte >= '0' && byte <= '9';
    const bool is_sign = byte != '_' && std::ispunct(static_cast<unsigned char>(byte)) != 0;
    const char run = is_digit ? '0' : 'a';
    if (is_sign || !pattern.ends_with(run)) pattern += is_sign ? byte : run;
  }
  return pattern;
}

/// Whether the first of these rows has cells like those of the next, and not all are mere words.
bool looks_like_data(std::span<const sample_row> rows) {
  const auto is_word = [](const std::string& value) {
    return value.empty() || pattern_of(value) == "a";
  };
  return rows.size() > 1 && !std::ranges::all_of(rows[0].values, is_word) &&
         std::ranges::equal(rows[0].values, rows[1].values, {}, pattern_of, pattern_of);
}

bool is_comment(const sample_row& row) { return row.values.front().starts_with('#'); }

/// The usual shape of the rows of a table.
class table_shape {
 public:
  explicit table_shape(std::span<const sample_row> rows)
      : cells_(usual(rows, &sample_row::cells)),
        extent_(usual(rows, &sample_row::extent)),
        filled_(usual(rows, &sample_row::filled)) {}

  [[nodiscard]] bool is_wide(const sample_row& row) const {
    return !is_scant(row) && row.extent >= extent_;
  }

  [[nodiscard]] bool may_be_title(const sample_row& row) const {
    return is_scant(row) || is_prose(row) || is_comment(row);
  }

  /// A header may leave its first columns unnamed, and then reaches to the last.
  [[nodiscard]] bool is_title(const sample_row& row) const {
    return may_be_title(row) && (row.extent < extent_ || !row.values.front().empty());
  }

 private:
  [[nodiscard]] bool is_scant(const sample_row& row) const {
    return 2 * row.filled < filled_ || (row.cells == 1 && cells_ > 1);
  }

  std::size_t cells_;
  std::size_t extent_;
  std::size_t filled_;
};

/// The first row that is as wide as the table, if all above it pass for titles. A header that is
/// only too short must not, so in doubt the answer is an earlier row, and wider ones get refused.
std::size_t header_by_shape(std::span<const sample_row> rows) {
  constexpr std::ptrdiff_t most_titles = 10;
  const table_shape shape(rows);
  std::size_t wide = 0;
  while (wide < rows.size() && !shape.is_wide(rows[wide])) ++wide;
  if (wide + 1 >= rows.size()) return 0;

  if (looks_like_data(rows.subspan(wide))) {
    const auto above = rows.first(wide);
    if (std::ssize(above) - std::ranges::count_if(above, is_comment) > most_titles) return 0;
    const auto other =
        std::ranges::find_if_not(above, [&](const auto& row) { return shape.is_title(row); });
    if (other != above.end()) return static_cast<std::size_t>(other - above.begin());
  }
  // A sentence that stands apart may be as wide as the table by chance.
  if (rows[wide].cells > 1 && is_prose(rows[wide]) && rows[wide + 1].follows_gap &&
      !is_prose(rows[wide + 1]) && !looks_like_data(rows.subspan(wide + 1))) {
    return wide + 1;
  }

  std::size_t first = wide;  // Of the rows that no gap parts from it.
  while (first > 0 && !rows[first].follows_gap) --first;
  if (is_numbers(rows[wide]) || is_prose(rows[wide])) return first;
  while (first < wide && shape.may_be_title(rows[first])) ++first;
  return first;
}

/// Whether the first of these rows, though it is as wide as the table, reads like a title of it.
bool may_be_wide_title(std::span<const sample_row> rows) {
  const auto has_words = [](const sample_row& row) {
    return is_prose(row) && row.values.back().find_first_of(" :") != std::string::npos;
  };
  if (rows.size() < 2) return false;
  return rows[1].follows_gap || is_comment(rows[0]) || (has_words(rows[0]) && !has_words(rows[1]));
}

/// Whether the rows above this header may be data, or it may itself be a title.
bool is_doubtful(std::span<const sample_row> rows, std::size_t header) {
  const table_shape shape(rows);
  const auto from = rows.subspan(header);
  if (header > 0 && looks_like_data(from)) return true;
  if (!std::ranges::all_of(rows.first(header),
                           [&](const auto& row) { return shape.is_title(row); }))
    return true;
  if (from.size() < 3 || looks_like_data(from.subspan(1))) return false;
  const bool stands_apart = from[1].follows_gap && !from[2].follows_gap;
  return stands_apart || (from[0].cells > 1 && is_prose(from[0]) && !is_prose(from[1])) ||
         from[0].values.front().starts_with("# ");
}

/// The first rows of a text, as they are with one separator.
class reading {
 public:
  reading(char separator, std::vector<sample_row> rows, const table_options& options)
      : separator_(separator), rows_(std::move(rows)) {
    if (rows_.empty() || !options.has_header) return;
    header_ = header_by_shape(rows_);
    if (!options.columns.empty()) look_for(options.columns);
    doubtful_ = options.columns.empty() && is_doubtful(rows_, header_);
  }

  [[nodiscard]] char separator() const { return separator_; }
  [[nodiscard]] const sample_row* first_row() const {
    return rows_.empty() ? nullptr : &rows_[header_];
  }

  /// Whether the separator is in the header, and in no way that breaks its quotes.
  [[nodiscard]] bool splits_header() const {
    return !rows_.empty() && first_row()->cells > 1 && !first_row()->broken;
  }

  [[nodiscard]] bool splits_most_rows() const {
    return !rows_.empty() && usual(rows_, &sample_row::cells) > 1;
  }

  [[nodiscard]] bool has_names() const { return has_names_; }
  [[nodiscard]] bool doubtful() const { return doubtful_; }

  /// Of two readings that split their headers, the greater is likelier.
  [[nodiscard]] auto likelihood() const {
    const auto body = std::span(rows_).subspan(header_ + 1);
    const auto fitting =
        static_cast<std::size_t>(std::ranges::count_if(body, [this](const sample_row& row) {
          return row.cells == first_row()->cells && !row.broken;
        }));
    const bool most_fit = 2 * fitting >= body.size();
    const bool next_is_split = body.empty() || body.front().cells > 1;
    const std::size_t earliness = SIZE_MAX - first_row()->begin;
    return std::tuple(has_names_, most_fit, next_is_split, earliness, fitting == body.size());
  }

 private:
  /// A value may well be the name of a column, so rows below a likely header are not searched.
  void look_for(std::span<const std::string> names) {
    const auto has_them = [&](std::size_t row) { return header(rows_[row].values).has_all(names); };
    has_names_ = has_them(header_);
    const auto widest = std::ranges::max_element(rows_, std::less(), &sample_row::extent);
    const auto first_wide = static_cast<std::size_t>(widest - rows_.begin());
    for (std::size_t row = 0; !has_names_ && row < rows_.size(); ++row) {
      has_names_ = has_them(row);
      if (has_names_) header_ = row;
      if (row >= first_wide && !may_be_wide_title(std::span(rows_).subspan(row))) break;
    }
  }

  char separator_;
  std::vector<sample_row> rows_;
  std::size_t header_ = 0;
  bool has_names_ = false;
  bool doubtful_ = false;
};

/// The readings that fit best. The first of `all` is the one for a table of one column.
std::vector<const reading*> likeliest(std::span<const reading> all) {
  const bool named = std::ranges::any_of(all, &reading::has_names);
  std::vector<const reading*> best;
  for (const reading& each : all) {
    if (!each.splits_header() || each.has_names() != named) continue;
    if (!best.empty() && best.front()->likelihood() < each.likelihood()) best.clear();
    if (best.empty() || best.front()->likelihood() == each.likelihood()) best.push_back(&each);
  }
  if (!best.empty()) return best;
  // Rows that seem to have several cells are then refused, rather than counted whole.
  const auto found =
      std::ranges::find_if(all, named ? &reading::has_names : &reading::splits_most_rows);
  return {found == all.end() ? &all.front() : &*found};
}

/// The separator that Excel's first line "sep=;" names, and the length of that line.
std::pair<std::optional<char>, std::size_t> separator_line(std::string_view text, line_ends ends) {
  const std::string_view line = text.substr(0, ends.find_in(text));
  std::string_view rest = line;
  if (rest.size() > 2 && rest.starts_with('"') && rest.ends_with('"'))
    rest = rest.substr(1, rest.size() - 2);
  const std::string_view word = rest.substr(0, 4);
  if (rest.size() < 5 || (word != "sep=" && word != "SEP=" && word != "Sep=")) return {};
  // A spreadsheet pads this row like any other.
  if (rest[4] == '"' || rest.find_first_not_of(rest[4], 4) != std::string_view::npos) return {};
  return {rest[4], line.size()};
}

/// A reading for each separator that the text may have, and the offset of its first row.
std::pair<std::vector<reading>, std::size_t> readings_of(std::string_view start, bool is_whole,
                                                         line_ends ends,
                                                         const table_options& options) {
  const auto [stated, begin] = separator_line(start, ends);
  const std::optional<char> known = options.separator ? options.separator : stated;
  std::vector<reading> all;
  for (const char separator : known ? std::string_view(&*known, 1) : usual_separators)
    all.emplace_back(separator, sample_of(start, begin, {separator, ends}, is_whole), options);
  return {std::move(all), begin};
}

}  // namespace

bool shows_layout(std::string_view start, line_ends ends, const table_options& options) {
  constexpr std::size_t enough = 10;
  const auto shows_rows = [&](char separator) {
    return sample_of(start, 0, {separator, ends}, false).size() >= enough;
  };
  return options.separator ? shows_rows(*options.separator)
                           : std::ranges::any_of(usual_separators, shows_rows);
}

layout find_layout(std::string_view start, bool is_whole, line_ends ends,
                   const table_options& options) {
  const auto [all, begin] = readings_of(start, is_whole, ends, options);
  const std::vector<const reading*> best = likeliest(all);
  layout found;
  found.syntax = {best.front()->separator(), ends};
  found.data_begin = begin;
  found.doubtful = best.front()->doubtful();
  for (const reading* rival : std::span(best).subspan(1))
    found.rivals.push_back(rival->separator());
  if (const sample_row* const row = best.front()->first_row()) {
    found.first_row = row->values;
    found.row_begin = row->begin;
    found.broken = row->broken;
    if (options.has_header) {
      found.first_row.resize(std::min(row->extent, row->values.size()));
      found.data_begin = row->end;
    }
  }
  return found;
}

}  // namespace distinct
