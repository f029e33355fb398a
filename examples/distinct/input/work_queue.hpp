#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <string>

#include "input/block_reader.hpp"
#include "input/file.hpp"
#include "input/read_options.hpp"

namespace distinct {

/// A reader to be read to its end, and where its text comes from.
struct task {
  std::shared_ptr<block_reader> reader;
  std::uint64_t position = 0;  ///< Its order among all tasks. Threads on one reader share it.
  std::string file_name;
  std::shared_ptr<source> text_before;  ///< The earlier part of the same file, if any.
};

/// Opens files in order and hands them out to threads. A regular file is cut at line ends into
/// slices, and each slice goes to one thread. A pipe, or a text that must be decoded, is read
/// sequentially by one reader that all threads share.
class work_queue {
 public:
  /// A slice ends with the first line that takes it past `options.slice_size` bytes.
  work_queue(std::span<const std::string> paths, read_options options, byte_counter& bytes_read);

  /// The next task, which has no reader when no work is left or a call has thrown.
  task next();

 private:
  task deal();
  void open(const std::string& path);
  std::shared_ptr<source> cut_slice();

  std::mutex mutex_;
  std::span<const std::string> unopened_;
  read_options options_;
  byte_counter& bytes_read_;
  std::shared_ptr<file> being_sliced_;
  std::shared_ptr<block_reader> being_shared_;
  std::string file_name_;
  std::uint64_t text_start_ = 0;
  std::uint64_t dealt_ = 0;
  bool failed_ = false;
};

}  // namespace distinct
