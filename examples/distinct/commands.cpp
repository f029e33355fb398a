#include "commands.hpp"

#include <filesystem>
#include <span>
#include <stdexcept>
#include <system_error>

#include <cardinality/error.hpp>

#include "input/file.hpp"
#include "save_file.hpp"

namespace distinct {
namespace {

/// Returns `step()`, and puts the file's name before any refusal by the library.
template <class Step>
auto blaming(const std::string& path, Step step) {
  try {
    return step();
  } catch (const cardinality::error& refusal) {
    throw std::runtime_error(name_of(path) + ": " + refusal.what());
  }
}

std::unique_ptr<sketch> load(sketch_format format, const std::string& path) {
  check_files(std::span(&path, 1));
  byte_counter unused = 0;
  file stored(path, unused);
  return blaming(path, [&] { return read_sketch(format, stored); });
}

void deliver(const sketch& result, const output_options& output) {
  if (output.save_path == standard_output) {
    print(result.to_bytes(output.how));
    return;
  }
  if (output.save_path) save_file(*output.save_path, result.to_bytes(output.how));
  print(report(result, output.style));
}

/// Finds a slip in `--save` before a long count, and one that would overwrite the text.
void check_save_path(const std::string& save_path, const std::vector<std::string>& inputs) {
  check_can_save(save_path);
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
}

}  // namespace

void run(const print_command& request) { print(request.text); }

void run(const count_command& request) {
  if (const auto& path = request.output.save_path; path && path != standard_output) {
    check_save_path(*path, request.options.paths);
  }
  deliver(*count_lines(*request.initial, request.options), request.output);
}

void run(const merge_command& request) {
  const auto all = load(request.format, request.paths.front());
  for (const std::string& path : std::span(request.paths).subspan(1)) {
    const auto next = load(request.format, path);
    blaming(path, [&] { all->unite(*next); });
  }
  deliver(*all, request.output);
}

void run(const inspect_command& request) {
  print(report_details(*load(request.format, request.path), request.json));
}

void run(const compare_command& request) {
  const auto a = load(request.format, request.path_a);
  const auto b = load(request.format, request.path_b);
  print(report_overlap(blaming(request.path_b, [&] { return a->overlap_with(*b); }), request.json));
}

}  // namespace distinct
