#include "commands.hpp"

#include <filesystem>
#include <span>
#include <stdexcept>
#include <system_error>
#include <utility>

#include <cardinality/error.hpp>
#include <cardinality/interop/text.hpp>

#include "input/file.hpp"
#include "save_file.hpp"
#include "sketch/stored_files.hpp"

namespace distinct {
namespace {

std::unique_ptr<sketch> load(const std::string& path, const load_options& options) {
  return read_sketches(std::span(&path, 1), options);
}

std::unique_ptr<sketch> or_empty(std::unique_ptr<sketch> loaded, const load_options& options) {
  return loaded ? std::move(loaded) : make_empty_union(options);
}

std::string stored(const sketch& result, const output_options& output) {
  std::string bytes = result.to_bytes(output.how);
  switch (output.form) {
    case saved_as::base64: return cardinality::to_base64(bytes) + '\n';
    case saved_as::hexadecimal: return cardinality::to_hex(bytes) + '\n';
    case saved_as::bytes: break;
  }
  return bytes;
}

void deliver(const sketch& result, const output_options& output) {
  if (output.save_path && is_standard_output(*output.save_path)) {
    print(stored(result, output));
    return;
  }
  if (output.save_path) save_file(*output.save_path, stored(result, output));
  print(report(result, output.style));
}

/// Finds a slip in `--save` before a long count, and one that would overwrite the text.
void check_save_path(const std::string& save_path, const std::vector<std::string>& inputs) {
  const auto refuse_if_same = [&](const std::string& input) {
    std::error_code ignored;
    if (std::filesystem::is_regular_file(save_path, ignored) &&
        std::filesystem::equivalent(input == standard_input ? "/dev/stdin" : input, save_path,
                                    ignored)) {
      throw std::runtime_error(save_path + ": is also an input, which --save would destroy");
    }
  };
  if (inputs.empty()) refuse_if_same(std::string(standard_input));
  for (const std::string& input : inputs) refuse_if_same(input);
  if (!is_standard_output(save_path)) check_can_save(save_path);
}

}  // namespace

void run(const print_command& request) { print(request.text); }

void run(const count_command& request) {
  if (!request.options.reading.separator.empty()) {
    print_by_key(*count_by_key(*request.initial, request.options), request.output.style);
    return;
  }
  if (const auto& path = request.output.save_path; path && path != standard_output) {
    check_save_path(*path, request.options.paths);
  }
  deliver(*count_lines(*request.initial, request.options), request.output);
}

void run(const merge_command& request) {
  deliver(*or_empty(read_sketches(request.paths, request.loading), request.loading),
          request.output);
}

void run(const inspect_command& request) {
  const auto loaded = or_empty(load(request.path, request.loading), request.loading);
  print(report_details(*loaded, request.json));
}

void run(const compare_command& request) {
  auto a = load(request.path_a, request.loading);
  auto b = load(request.path_b, request.loading);
  // NULLs are of no kind or size, and so fit any sketch.
  if (!a) a = b ? b->emptied() : make_empty_union(request.loading);
  if (!b) b = a->emptied();
  try {
    const comparison found = a->compare_with(*b, report_confidence);
    print(report_overlap(found, request.style));
    const auto warning = overlap_warning(found);
    if (warning && request.style == report_style::plain) print_error(*warning);
  } catch (const cardinality::error& refusal) {
    throw std::runtime_error(name_of(request.path_b) + ": " + refusal.what());
  }
}

}  // namespace distinct
