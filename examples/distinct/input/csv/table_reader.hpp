#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "input/csv/header.hpp"
#include "input/csv/layout.hpp"
#include "input/csv/row_splitter.hpp"
#include "input/file.hpp"
#include "input/read_options.hpp"

namespace distinct {

/// What all rows of one file share. Lines are numbered from 1.
struct table {
  static constexpr std::uint64_t no_line = ~std::uint64_t{0};

  std::string file_name;
  dialect syntax;
  column_choice columns;
  std::uint64_t first_line = 1;  ///< Of the header, or else of the data.

  /// The first line on which `field_with_rows` found a field, for a warning.
  std::atomic<std::uint64_t> swallowing_line = no_line;

  /// Makes the error "FILE: line `line` `reason`", and adds the options that may help. It suggests
  /// `--skip-rows` if the line is near the header, or if `is_too_wide`.
  [[nodiscard]] std::runtime_error refusal(std::uint64_t line, std::string reason,
                                           bool is_too_wide = false) const;
};

/// Whole rows of a table, which can be counted without the rest.
struct table_block {
  std::uint64_t position = 0;  ///< Among the blocks of all files.
  std::shared_ptr<table> from;
  std::uint64_t lines_before = 0;  ///< In its file.
  std::vector<char> buffer;
  marked_text text;  ///< It lies in the buffer.
};

/// Opens files in order, and cuts their tables into blocks. Whether a line end is inside quotes
/// depends on all the text before it. So threads share one reader: they take turns to read and mark
/// a block, and then split their blocks in parallel.
class table_reader {
 public:
  /// Opens no file yet. `paths` and `bytes_read` must outlive the reader.
  table_reader(std::span<const std::string> paths, read_options reading, table_options options,
               byte_counter& bytes_read);

  /// Reads the next block into `block`. Returns false at the end, or if an earlier call has thrown.
  /// It sets the block's position even if it throws.
  bool next(table_block& block);

  /// The wanted columns, as the first file names them.
  [[nodiscard]] const std::vector<std::string>& column_names() const { return column_names_; }

  /// The warnings about how the files were read. Call it after all blocks have been split.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  /// A file that may need a warning.
  struct opened_table {
    std::shared_ptr<const table> from;
    std::string header_warning;
  };

  void open(const std::string& path);
  bool read_up_to(std::size_t size);
  void skip_lines(std::uint64_t count);
  bool read_start(const table_options& options);
  [[nodiscard]] std::uint64_t line_at(const char* place) const;
  [[nodiscard]] std::string header_warning(const layout& found) const;
  column_choice columns_in(const layout& found);
  [[nodiscard]] std::vector<std::size_t> positions_in(const header& columns) const;
  void read_block(table_block& block);
  [[noreturn]] void refuse(std::string_view reason) const;

  std::mutex mutex_;
  std::span<const std::string> unopened_;
  read_options reading_;
  table_options options_;
  byte_counter& bytes_read_;
  std::vector<std::string> column_names_;
  std::vector<opened_table> opened_;
  std::uint64_t dealt_ = 0;
  bool failed_ = false;

  std::shared_ptr<table> table_;
  std::shared_ptr<source> text_;  // null between files
  std::string carried_;           // read, but part of the next block
  std::uint64_t lines_read_ = 0;
  bool after_cr_ = false;  // so an LF that starts the next block ends no line
};

}  // namespace distinct
