#include "input/csv/table_reader.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "input/text_file.hpp"

namespace distinct {
namespace {

/// The longest row fits in so many bytes, with the first byte of its line end.
constexpr std::size_t largest_buffer = longest_row + 1;

/// The offset of the cell in which a text ends.
std::size_t start_of_last_cell(std::string_view text, dialect syntax) {
  // With its quote closed, it is a cell like any other.
  const std::string closed = std::string(text) + '"';
  marked_text marked;
  marked.assign(closed, syntax, true);
  const char* start = closed.data();
  marked.for_each_cell([&start](written_cell cell) {
    start = cell.text.data();
    return true;
  });
  return static_cast<std::size_t>(start - closed.data());
}

}  // namespace

std::runtime_error table::refusal(std::uint64_t line, std::string_view reason) const {
  return std::runtime_error(file_name + ": line " + std::to_string(line) + " " +
                            std::string(reason));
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

void table_reader::open(const std::string& path) {
  const auto opened = std::make_shared<file>(path, bytes_read_);
  text_ = text_of(opened, reading_);
  const bool is_whole = read_start();
  const layout found = find_layout(carried_, is_whole, reading_.ends, options_);
  const auto lines_before = [this](std::size_t offset) {
    return reading_.ends.count_in(std::string_view(carried_).substr(0, offset));
  };
  table_ = std::make_shared<table>(table{opened->name(), found.syntax, {}});
  try {
    if (!found.first_row.empty()) table_->columns = columns_in(found);
  } catch (const std::runtime_error& refusal) {
    throw table_->refusal(1 + lines_before(found.row_begin), refusal.what());
  }
  if (found.doubtful && reading_.warn != nullptr) {
    reading_.warn(opened->name() + ": warning: line " +
                  std::to_string(1 + lines_before(found.row_begin)) +
                  " is taken for the header, and only the rows below it are counted; if that is "
                  "wrong, give --column or remove the title");
  }
  lines_read_ = lines_before(found.data_begin);
  after_cr_ = false;
  carried_.erase(0, found.data_begin);
  if (!found.first_row.empty()) return;

  // If there is a row that cannot be read, this says why.
  for (table_block unused; text_;) read_block(unused);
  if (!is_whole) throw std::runtime_error(opened->name() + ": has no row near its start");
  if (options_.has_header) throw std::runtime_error(opened->name() + ": is empty, with no header");
}

/// Reads enough to tell the layout, and returns whether that was all.
bool table_reader::read_start() {
  carried_.clear();
  for (std::size_t wanted = std::size_t{64} << 10;; wanted = std::min(4 * wanted, largest_buffer)) {
    const std::size_t before = carried_.size();
    carried_.resize(wanted);
    carried_.resize(before + text_->fill(std::span(carried_).subspan(before)));
    if (carried_.size() < wanted) return true;
    if (wanted == largest_buffer || shows_layout(carried_, reading_.ends, options_)) return false;
  }
}

/// A refusal goes on from "line 1 ".
column_choice table_reader::columns_in(const layout& found) {
  if (!found.rivals.empty()) {
    std::string choices = separator_name({&found.syntax.separator, 1});
    for (const char rival : found.rivals) choices += " or " + separator_name({&rival, 1});
    throw std::runtime_error("has a separator that cannot be told: " + choices +
                             "; give --separator");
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
    lines_read_ += reading_.ends.count_in(text.substr(0, start_of_last_cell(text, table_->syntax)));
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
  throw table_->refusal(lines_read_ + 1, reason);
}

}  // namespace distinct
