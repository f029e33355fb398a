#include "commands.hpp"

#include <strings.h>

#include <algorithm>
#include <concepts>
#include <filesystem>
#include <memory>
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

std::optional<sketch> load_to_compare(const std::string& path, const load_options& options) {
  stored_union loaded = read_sketches(std::span(&path, 1), options);
  if (loaded.by_key)
    throw std::runtime_error(name_of(path) +
                             ": has keys, and only sketches without them can be compared");
  return std::move(loaded.whole);
}

sketch or_empty(std::optional<sketch> loaded, const load_options& options) {
  return loaded ? *std::move(loaded) : make_empty_union(options);
}

void save(std::span<const std::byte> bytes, const output_options& output, const std::string& path) {
  std::string text;
  if (output.form == saved_as::base64) text = cardinality::to_base64(bytes) + '\n';
  if (output.form == saved_as::hexadecimal) text = cardinality::to_hex(bytes) + '\n';
  const std::string_view stored =
      output.form == saved_as::bytes
          ? std::string_view(reinterpret_cast<const char*>(bytes.data()), bytes.size())
          : text;
  is_standard_output(path) ? print(stored) : save_file(path, stored);
}

bool prints_count(const output_options& output) {
  return !output.save_path || !is_standard_output(*output.save_path);
}

void deliver(const sketch& result, const output_options& output) {
  const bool prints = prints_count(output);
  if (output.save_path) save(serialize(result, output.how), output, *output.save_path);
  if (prints) print(report(result, output.style));
}

void deliver(const std::unique_ptr<keyed_sketches>& result, const output_options& output) {
  const bool prints = prints_count(output);
  if (output.save_path) save(serialize(result->gathered(), output.how), output, *output.save_path);
  if (prints) print_by_key(*result, output.style, output.keys);
}

/// A martingale is compared by its plain sketch.
comparison compared(const sketch& first, const sketch& second) {
  const sketch a = first.mergeable();
  const sketch b = second.mergeable();
  return {estimate_overlap(a, b), jaccard(a, b), overlap_bounds(a, b, report_confidence),
          containment(a, b), containment_bounds(a, b, report_confidence)};
}

/// Whether `path` has the same extension as `input`, ignoring case.
bool has_suffix_of(const std::filesystem::path& path, const std::filesystem::path& input) {
  return path.has_extension() &&
         ::strcasecmp(path.extension().c_str(), input.extension().c_str()) == 0;
}

/// Catches a mistake in `--save` before the inputs are read. For example, `--save *.csv` would
/// overwrite the first CSV file.
void check_save_path(const output_options& output, const std::vector<std::string>& inputs) {
  if (!output.save_path || is_standard_output(*output.save_path)) return;
  const std::string& target = *output.save_path;
  check_can_save(target);
  const auto is_alike = [&](const std::string& input) { return has_suffix_of(target, input); };
  if (would_replace_data(target) && std::ranges::any_of(inputs, is_alike) &&
      !holds_sketches(target, output.reading_back)) {
    throw std::runtime_error(target +
                             ": is named like an input and holds no sketch, so --save does not "
                             "replace it; give another name, or remove the file");
  }
}

void refuse_if_saved_over(const output_options& output, std::vector<std::string> inputs) {
  std::error_code ignored;
  if (!output.save_path || output.save_path == standard_output ||
      !std::filesystem::is_regular_file(*output.save_path, ignored)) {
    return;
  }
  if (inputs.empty()) inputs.emplace_back(standard_input);
  for (const std::string& input : inputs) {
    if (std::filesystem::equivalent(input == standard_input ? "/dev/stdin" : input,
                                    *output.save_path, ignored))
      throw std::runtime_error(*output.save_path +
                               ": is also an input, which --save would destroy");
  }
}

/// Prints or saves what `count(options)` returns. It checks the `--save` path first.
template <std::invocable<const count_options&> Count>
void deliver_count(count_options options, const output_options& output, Count count) {
  refuse_if_saved_over(output, options.paths);
  check_save_path(output, options.paths);
  integer_watch watch;
  // Redis hashes an integer as its text, so it needs no warning. Nor is there one if the sketch is
  // saved to standard error, where the warning would corrupt it.
  if (output.save_path && !is_standard_error(*output.save_path) &&
      options.items.type == item_type::text && output.reading_back.format != sketch_format::redis) {
    options.items.watch = &watch;
  }
  deliver(count(options), output);
  if (watch.saw_only_integers()) {
    print_error(
        "warning: all values are integers, and were saved as texts; give --integers if the sketch "
        "is to be merged with one of numbers, or each value will count twice");
  }
}

}  // namespace

void run(const print_command& request) { print(request.text); }

void run(const count_command& request) {
  const sketch& initial = request.initial;
  if (request.options.reading.separator.empty()) {
    deliver_count(request.options, request.output,
                  [&](const count_options& options) { return count_lines(initial, options); });
  } else {
    deliver_count(request.options, request.output,
                  [&](const count_options& options) { return count_by_key(initial, options); });
  }
}

void run(const csv_command& request) {
  const sketch& initial = request.initial;
  const csv_options& csv = request.csv;
  if (!request.keys.empty()) {
    deliver_count(request.options, request.output, [&](const count_options& options) {
      return count_rows_by(request.keys, initial, options, csv);
    });
  } else if (!csv.table.columns.empty()) {
    deliver_count(request.options, request.output,
                  [&](const count_options& options) { return count_rows(initial, options, csv); });
  } else {
    std::string lines;
    for (const auto& [name, values] : count_columns(initial, request.options, csv))
      lines += report_column(name, values, request.output.style);
    print(lines);
  }
}

void run(const merge_command& request) {
  check_save_path(request.output, request.paths);
  stored_union all = read_sketches(request.paths, request.loading);
  if (all.by_key) {
    deliver(std::make_unique<keyed_sketches>(*std::move(all.by_key), 1, request.loading.limit),
            request.output);
  } else if (request.output.keys.top) {
    throw std::runtime_error("--top: the stored sketches have no keys");
  } else {
    deliver(or_empty(std::move(all.whole), request.loading), request.output);
  }
}

void run(const inspect_command& request) {
  load_options loading = request.loading;
  loading.window_confidence = report_confidence;
  stored_union all = read_sketches(std::span(&request.path, 1), loading);
  if (all.window) {
    print(report_details(*all.window, request.json));
  } else if (all.by_key) {
    print(report_details(*all.by_key, request.json));
  } else {
    print(report_details(or_empty(std::move(all.whole), request.loading), request.json));
  }
}

void run(const compare_command& request) {
  auto a = load_to_compare(request.path_a, request.loading);
  auto b = load_to_compare(request.path_b, request.loading);
  // A file of only NULLs has no kind or size, so it is compared as an empty sketch like the other.
  if (!a) a = b ? b->emptied() : make_empty_union(request.loading);
  if (!b) b = a->emptied();
  try {
    const comparison found = compared(*a, *b);
    print(report_overlap(found, request.style));
    const auto warning = overlap_warning(found);
    if (warning && request.style == report_style::plain) print_error(*warning);
  } catch (const cardinality::error& refusal) {
    throw std::runtime_error(name_of(request.path_b) + ": " + refusal.what() +
                             advice_on_options(refusal, *a, *b));
  }
}

}  // namespace distinct
