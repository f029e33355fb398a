#include "input/csv/table_reader.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "input/csv/sample.hpp"
#include "input/encoding.hpp"
#include "input/text_file.hpp"

namespace distinct {
namespace {

/// Room for the longest row and the first byte of its line end.
constexpr std::size_t largest_buffer = longest_row + 1;

/// The layout is usually found from this many bytes.
constexpr std::size_t start_size = std::size_t{64} << 10;

/// The offset of the field in which a text ends.
std::size_t start_of_last_field(std::string_view text, dialect syntax) {
  // With its quote closed, it is a field like any other.
  const std::string closed = std::string(text) + '"';
  marked_text marked;
  marked.assign(closed, syntax, true);
  const char* start = closed.data();
  marked.for_each_field([&start](written_field field) {
    start = field.text.data();
    return true;
  });
  return static_cast<std::size_t>(start - closed.data());
}

}  // namespace

std::runtime_error table::refusal(std::uint64_t line, std::string reason, bool is_too_wide) const {
  if (is_too_wide) {
    reason += "; look for a missing quote, or give --separator";
    if (syntax.has_quotes && !syntax.trims) reason += ", or --trim for spaces before quotes";
  }
  const bool may_be_quotes = is_too_wide || reason.starts_with("has a quote");
  if (may_be_quotes && syntax.has_quotes && syntax.separator == '\t')
    reason += "; if quotes mean nothing in this file, give --no-quotes";
  if (is_too_wide || line <= first_line + most_sample_rows) {
    reason += "; if the table does not start on line " + std::to_string(first_line) +
              ", give --skip-rows";
  }
  return std::runtime_error(file_name + ": line " + std::to_string(line) + " " + reason);
}

table_reader::table_reader(std::span<const std::string> paths, read_options reading,
                           table_options options, byte_counter& bytes_read)
    : unopened_(paths),
      reading_(std::move(reading)),
      options_(std::move(options)),
      bytes_read_(bytes_read) {}

bool table_reader::next(table_block& block) {
  const std::scoped_lock lock(mutex_);
  if (failed_) return false;
  block.position = dealt_++;
  try {
    for (; !text_ && !unopened_.empty(); unopened_ = unopened_.subspan(1)) open(unopened_.front());
    if (!text_) return false;
    read_block(block);
    return true;
  } catch (...) {
    failed_ = true;
    throw;
  }
}

std::vector<std::string> table_reader::warnings() const {
  std::vector<std::string> all;
  for (const auto& [from, header_warning] : opened_) {
    const std::string start = from->file_name + ": warning: ";
    if (!header_warning.empty()) all.push_back(start + header_warning);
    if (from->swallowing_line == table::no_line) continue;
    all.push_back(
        start + "line " + std::to_string(from->swallowing_line) +
        " opens a quoted field whose lines look like rows; if quotes mean nothing in this "
        "file, give --no-quotes");
  }
  return all;
}

void table_reader::open(const std::string& path) {
  const auto opened = std::make_shared<file>(path, bytes_read_);
  text_ = text_of(opened, reading_);
  carried_.clear();
  lines_read_ = 0;
  after_cr_ = false;

  read_up_to(start_size);
  table_options options = options_;
  const std::optional<char> stated = stated_separator(carried_, reading_.ends);
  if (!options.separator) options.separator = stated;
  skip_lines(std::max<std::uint64_t>(options.skipped_lines.value_or(0), stated ? 1 : 0));
  const bool is_whole = read_start(options);
  // With another separator, each line of JSON is one value.
  if (options.separator.value_or(',') == ',' && looks_like_json(carried_)) {
    throw std::runtime_error(opened->name() +
                             ": is JSON, and not CSV; count it in SQL with the DuckDB extension "
                             "(docs/duckdb.md), or take the values out of it, as with jq -r");
  }

  const layout found = find_layout(carried_, is_whole, reading_.ends, options);
  table_ = std::make_shared<table>();
  table_->file_name = opened->name();
  table_->syntax = found.syntax;
  table_->first_line = line_at(&carried_[found.row_begin]);
  try {
    if (!found.first_row.empty()) table_->columns = columns_in(found);
  } catch (const std::runtime_error& refusal) {
    throw table_->refusal(table_->first_line, refusal.what());
  }
  opened_.push_back({table_, header_warning(found)});
  lines_read_ = line_at(&carried_[found.data_begin]) - 1;
  carried_.erase(0, found.data_begin);
  if (!found.first_row.empty()) return;

  // No row was found. If that is because a row is malformed, reading it throws the reason.
  for (table_block unused; text_;) read_block(unused);
  if (!is_whole) throw std::runtime_error(opened->name() + ": has no row near its start");
  if (!options_.has_header) return;
  throw std::runtime_error(opened->name() + (options.skipped_lines > 0U
                                                 ? ": has no header below the lines of --skip-rows"
                                                 : ": is empty, with no header"));
}

/// Reads until `size` bytes are carried, and returns whether the text has ended before that.
bool table_reader::read_up_to(std::size_t size) {
  const std::size_t before = carried_.size();
  carried_.resize(std::max(size, before));
  carried_.resize(before + text_->fill(std::span(carried_).subspan(before)));
  return carried_.size() < size;
}

/// Skips to the end of line `count`. It ignores quotes, since a title may leave one open.
void table_reader::skip_lines(std::uint64_t count) {
  bool after_cr = false;
  while ((lines_read_ < count || after_cr) && !carried_.empty()) {
    std::size_t used = 0;
    for (; used < carried_.size() && (lines_read_ < count || after_cr); ++used) {
      const char byte = carried_[used];
      if (std::exchange(after_cr, false) && byte == '\n') continue;
      if (lines_read_ == count) break;
      if (reading_.ends.include(byte)) ++lines_read_;
      after_cr = byte == '\r' && reading_.ends == newlines;
    }
    carried_.erase(0, used);
    read_up_to(start_size);
  }
}

/// Reads enough to detect the layout, and returns whether it reached the end of the text.
bool table_reader::read_start(const table_options& options) {
  for (std::size_t size = start_size;; size = std::min(4 * size, largest_buffer)) {
    if (read_up_to(size)) return true;
    if (size == largest_buffer || shows_layout(carried_, reading_.ends, options)) return false;
  }
}

/// The number of the line at `place`, which points into `carried_`.
std::uint64_t table_reader::line_at(const char* place) const {
  return lines_read_ + 1 + reading_.ends.count_in({carried_.data(), place});
}

std::string table_reader::header_warning(const layout& found) const {
  if (found.titles.empty() && !found.doubtful) return {};
  std::string warning = "line " + std::to_string(table_->first_line);
  warning += options_.has_header ? " is taken for the header"
                                 : " has no separator, so there is one column";
  if (!found.titles.empty()) {
    const std::uint64_t first = line_at(&found.titles.front());
    const std::uint64_t last = line_at(found.titles.data() + found.titles.size());
    warning += first == last ? ", and line " + std::to_string(first) + " is skipped"
                             : ", and lines " + std::to_string(first) + " to " +
                                   std::to_string(last) + " are skipped";
  }
  return warning + "; give --skip-rows to say how many lines lie above the table";
}

/// Selects the columns. The message of any error that it throws follows "line 1 ".
column_choice table_reader::columns_in(const layout& found) {
  if (found.rival) {
    throw std::runtime_error(
        "has a separator that cannot be told: " + separator_name({&found.syntax.separator, 1}) +
        " or " + separator_name({&*found.rival, 1}) + "; give --separator");
  }
  if (found.broken) throw std::runtime_error(std::string(broken_quotes));
  if (found.first_row.size() > most_columns)
    throw std::runtime_error("has more columns than the limit of " + std::to_string(most_columns));

  const header columns =
      options_.has_header ? header(found.first_row) : header::numbered(found.first_row.size());
  column_choice chosen{columns.names(), positions_in(columns), options_.has_header};
  if (column_names_.empty()) {
    for (const std::size_t position : chosen.positions)
      column_names_.push_back(chosen.names[position]);
  }
  return chosen;
}

std::vector<std::size_t> table_reader::positions_in(const header& columns) const {
  const bool wants_all = options_.columns.empty();
  std::vector<std::size_t> positions;
  if (wants_all && (column_names_.empty() || column_names_ == columns.names())) {
    positions.resize(columns.names().size());
    std::iota(positions.begin(), positions.end(), std::size_t{0});
    return positions;
  }
  for (const std::string& name : wants_all ? column_names_ : options_.columns)
    positions.push_back(columns.position_of(name));
  std::vector<std::size_t> sorted = positions;
  std::ranges::sort(sorted);
  if (wants_all && (sorted.size() != columns.names().size() ||
                    std::ranges::adjacent_find(sorted) != sorted.end())) {
    throw std::runtime_error("has the columns " + columns.listed() + ", and the first file has " +
                             header(column_names_).listed() + "; name one with --column");
  }
  return positions;
}

void table_reader::read_block(table_block& block) {
  std::size_t size = 0;
  bool is_whole = false;
  for (std::size_t room = std::max(reading_.buffer_size, carried_.size() + 1);; room *= 2) {
    room = std::min(room, largest_buffer);
    if (block.buffer.size() < room) block.buffer.resize(room);
    if (size == 0) size = carried_.copy(block.buffer.data(), room);
    size += text_->fill(std::span(block.buffer).first(room).subspan(size));
    is_whole = size < room;
    block.text.assign({block.buffer.data(), size}, table_->syntax, is_whole);
    if (is_whole || !block.text.rows().empty() || room == largest_buffer) break;
  }

  const std::string_view text(block.buffer.data(), size);
  const std::string_view rows = block.text.rows();
  if (rows.empty() && !text.empty()) {
    const std::string limit =
        "the limit of " + std::to_string(longest_row >> 20) + " MiB for a row";
    if (!block.text.ends_in_quotes()) refuse("is longer than " + limit);
    lines_read_ +=
        reading_.ends.count_in(text.substr(0, start_of_last_field(text, table_->syntax)));
    refuse("has a quote that never closes" + (is_whole ? "" : " within " + limit));
  }
  if (after_cr_ && text.starts_with('\n')) --lines_read_;
  block.from = table_;
  block.lines_before = lines_read_;
  lines_read_ += block.text.line_count();
  after_cr_ = reading_.ends == newlines && rows.ends_with('\r');
  carried_ = text.substr(rows.size());
  if (is_whole && carried_.empty()) text_.reset();
}

void table_reader::refuse(std::string_view reason) const {
  throw table_->refusal(lines_read_ + 1, std::string(reason));
}

}  // namespace distinct
