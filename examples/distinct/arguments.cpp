#include "arguments.hpp"

#include <algorithm>
#include <charconv>
#include <concepts>
#include <cstdlib>
#include <functional>
#include <limits>
#include <span>
#include <system_error>
#include <type_traits>
#include <utility>
#include <vector>

#include <CLI/CLI.hpp>
#include <cardinality/version.hpp>

#include "input/file.hpp"
#include "input/line_sink.hpp"
#include "input/threads.hpp"
#include "sketch/recognition.hpp"

namespace distinct {
namespace {

constexpr int max_threads = 1024;

// The sketch that the README recommends.
constexpr const char* csv_algorithm = "sparse_exaloglog";
constexpr int csv_precision = 11;

// CLI11's own conversions take "010" for 8 and "" for 0, and its range check lets NaN through.
template <std::integral Integer = std::int64_t>
Integer parse_integer(const std::string& text) {
  Integer value = 0;
  const char* const end = text.data() + text.size();
  const auto [stop, failure] = std::from_chars(text.data(), end, value);
  if (failure == std::errc::result_out_of_range) throw usage_error(text + " is out of range");
  if (failure != std::errc() || stop != end)
    throw usage_error("'" + text + "' is not a whole number" +
                      (std::is_signed_v<Integer> ? "" : " from 0 up"));
  return value;
}

double parse_fraction(const std::string& text) {
  char* stop = nullptr;
  const double value = std::strtod(text.c_str(), &stop);
  if (*stop == '\0' && value > 0 && value < 1) return value;
  throw usage_error("'" + text + "' is not a fraction between 0 and 1, such as 0.01 for 1%");
}

// Parses a number of bytes. A suffix K, M or G multiplies it by a power of 1024.
cardinality::read_limit parse_memory(const std::string& text) {
  constexpr std::string_view units = "KMGkmg";
  const std::size_t unit = text.empty() ? std::string_view::npos : units.find(text.back());
  const std::size_t shift = unit == std::string_view::npos ? 0 : 10 * (unit % 3 + 1);
  const std::string digits = text.substr(0, text.size() - (shift == 0 ? 0 : 1));
  if (digits.empty() || digits.find_first_not_of("0123456789") != std::string::npos) {
    throw usage_error("'" + text + "' is not a number of bytes, such as 65536, 64K, 10M or 1G");
  }
  const std::int64_t count = parse_integer(digits);
  if (count > std::numeric_limits<std::int64_t>::max() >> shift) {
    throw usage_error(text + " is out of range");
  }
  return cardinality::read_limit(count << shift);
}

// Adds an option whose value goes to `take`. If that throws, the error names the option.
CLI::Option* add_value(CLI::App& app, const std::string& name, const std::string& placeholder,
                       const std::string& help,
                       const std::function<void(const std::string&)>& take) {
  const auto take_or_refuse = [name, take](const std::string& text) {
    try {
      take(text);
    } catch (const std::runtime_error& refusal) {
      throw usage_error(name + ": " + refusal.what());
    }
  };
  return app.add_option_function<std::string>(name, take_or_refuse, help)->type_name(placeholder);
}

// Adds an option that may be repeated, and collects its values in `values`.
CLI::Option* add_values(CLI::App& app, const std::string& name, const std::string& placeholder,
                        const std::string& help, std::vector<std::string>& values) {
  return app.add_option(name, values, help)->type_name(placeholder)->allow_extra_args(false);
}

void add_sketch_options(CLI::App& app, sketch_choice& choice, const std::string& usual_algorithm,
                        const std::string& usual_precision) {
  add_value(
      app, "--algorithm", "NAME",
      "One of " + listed(cardinality::algorithm_names()) + "; the default is " + usual_algorithm,
      [&](const std::string& text) { choice.algorithm = text; });
  CLI::Option* const precision =
      add_value(app, "--precision", "P", "Use 2^P registers (default " + usual_precision + ")",
                [&](const std::string& text) { choice.precision = parse_integer(text); });
  CLI::Option* const size =
      add_value(app, "--size", "N", "Keep N hashes (kmv) or N bits (linear_counting)",
                [&](const std::string& text) { choice.size = parse_integer(text); });
  add_value(app, "--error", "E", "Reach this standard error, such as 0.01 for 1%",
            [&](const std::string& text) { choice.error = parse_fraction(text); })
      ->excludes(precision)
      ->excludes(size);
  size->excludes(precision);
}

void add_caps(CLI::App& app, load_options& loading) {
  const auto parse_cap = [](const std::string& text) {
    const std::int64_t cap = parse_integer(text);
    if (cap < 0) throw usage_error(text + " is negative");
    return cap;
  };
  CLI::Option* const precision =
      add_value(app, "--precision", "P", "Keep at most 2^P registers, or hashes of theta",
                [&, parse_cap](const std::string& text) { loading.precision = parse_cap(text); });
  add_value(app, "--size", "N", "Keep at most N hashes of kmv",
            [&, parse_cap](const std::string& text) { loading.size = parse_cap(text); })
      ->excludes(precision);
}

sketch checked_sketch(const sketch_choice& choice) {
  try {
    return make_sketch(choice);
  } catch (const std::runtime_error& refusal) {
    throw usage_error(refusal.what());
  }
}

void add_files(CLI::App& app, const std::string& help, std::vector<std::string>& paths) {
  app.add_option("FILE", paths, help)->type_name("");
}

void add_style_options(CLI::App& app, report_style& style, const std::string& bounds_help,
                       const std::string& json_help) {
  // JSON holds the bounds too, so it wins where both are given.
  app.add_flag_callback(
      "--bounds", [&] { style = std::max(style, report_style::bounds); }, bounds_help);
  app.add_flag_callback("--json", [&] { style = report_style::json; }, json_help);
}

void add_output_options(CLI::App& app, output_options& output) {
  CLI::Option* const save = add_value(
      app, "--save", "FILE", "Also store the sketch in FILE; - prints it in place of the count",
      [&](const std::string& text) {
        if (text.empty()) throw usage_error("the file's name is empty");
        output.save_path = text;
      });
  app.add_flag_callback(
         "--compact", [&] { output.how = cardinality::encoding::compact; },
         "Store it entropy-coded, in about half the bytes")
      ->needs(save);
  CLI::Option* const base64 =
      app.add_flag_callback(
             "--base64", [&] { output.form = saved_as::base64; }, "Store it as a line of base64")
          ->needs(save);
  app.add_flag_callback(
         "--hex", [&] { output.form = saved_as::hexadecimal; }, "Store it as a line of hexadecimal")
      ->needs(save)
      ->excludes(base64);
  add_style_options(app, output.style, "Print the count, then its lower and upper 95% bounds",
                    "Print the count, its bounds and the settings as JSON");
  add_value(app, "--top", "N", "Print only the N keys with the largest counts, largest first",
            [&](const std::string& text) {
              output.keys.top = parse_integer<std::size_t>(text);
              if (output.keys.top == 0) throw usage_error("it must be 1 or more");
            });
}

std::string parse_separator(const std::string& text) {
  if (text.empty()) throw usage_error("it is empty");
  return text == "\\t" ? "\t" : text;
}

void add_key_options(CLI::App& app, std::string& separator) {
  CLI::Option* const by_key = app.add_flag_callback(
      "--by-key", [&] { separator = "\t"; },
      "Count for each key: a line is a key, a separator and an item");
  app.get_option("--top")->needs(by_key);
  // Callbacks run in the order in which their options are added, so this one replaces the tab.
  add_value(app, "--separator", "TEXT", "The delimiter after a key (default: a tab)",
            [&](const std::string& text) { separator = parse_separator(text); })
      ->needs(by_key);
}

void add_table_options(CLI::App& app, csv_command& request) {
  table_options& table = request.csv.table;
  CLI::Option* const column =
      add_values(app, "--column", "NAME",
                 "Count this column; if given several times, their combinations", table.columns);
  CLI::Option* const by = add_values(
      app, "--by", "NAME",
      "Count for each value of this column; if given several times, for each combination",
      request.keys);
  by->needs(column);
  app.get_option("--save")->needs(column);
  app.get_option("--top")->needs(by);
  add_value(app, "--separator", "CHAR", "The field delimiter (default: found among , ; tab and |)",
            [&](const std::string& text) {
              const std::string separator = parse_separator(text);
              if (separator.size() > 1 || separator == "\"")
                throw usage_error("it must be one byte, or \\t, and no quote");
              table.separator = separator.front();
            });
  app.add_flag_callback(
      "--no-header", [&] { table.has_header = false; },
      "The first row is data, and columns are numbered from 1");
  add_value(
      app, "--skip-rows", "N", "The table starts after N lines (default: detect titles)",
      [&](const std::string& text) { table.skipped_lines = parse_integer<std::uint64_t>(text); });
  app.add_flag_callback(
      "--no-quotes", [&] { table.has_quotes = false; }, "A quote is a byte like any other");
  app.add_flag_callback(
      "--trim", [&] { table.trims = true; }, "Drop the spaces around names and values");
  add_values(app, "--null", "TEXT", "Skip this value too; may be given several times",
             request.csv.nulls.texts);
}

void check_separator(std::string_view separator, line_ends ends) {
  if (ends.find_in(separator) != std::string::npos)
    throw usage_error("--separator: it holds a line end");
}

void require_own_format(const std::string& what, const sketch_choice& choice) {
  if (choice.format != sketch_format::own) throw usage_error(what + " takes no other --format");
}

/// Limits `--integers` to signed 64-bit values for other systems' formats, which have no larger
/// ones.
count_options fitted_to(sketch_format format, count_options options) {
  if (format != sketch_format::own && options.items.type == item_type::integer)
    options.items.type = item_type::signed_integer;
  return options;
}

count_command checked_count(const sketch_choice& choice, const count_options& options,
                            output_options output) {
  if (!options.reading.separator.empty()) require_own_format("--by-key", choice);
  check_separator(options.reading.separator, options.reading.ends);
  output.keys.escaped = false;  // Scripts read its keys as they were given.
  return {checked_sketch(choice), fitted_to(choice.format, options), output};
}

csv_command checked_csv(csv_command request, sketch_choice choice, const count_options& options,
                        const output_options& output) {
  auto& [table, nulls] = request.csv;
  if (!request.keys.empty()) require_own_format("--by", choice);
  if (table.columns.size() > 1) require_own_format("more than one --column", choice);
  if (table.separator) check_separator({&*table.separator, 1}, options.reading.ends);
  if (choice.format == sketch_format::own && !choice.algorithm) {
    choice.algorithm = csv_algorithm;
    if (!choice.precision && !choice.size && !choice.error) choice.precision = csv_precision;
  }
  nulls.empty =
      options.reading.empties == empty_lines::skip || std::ranges::count(nulls.texts, "") > 0;
  request.initial = checked_sketch(choice);
  request.options = fitted_to(choice.format, options);
  request.options.reading.buffer_size = table_buffer_size;
  request.output = output;
  return request;
}

void add_input_options(CLI::App& app, count_options& options, const std::string& unit) {
  options.threads = std::min<unsigned>(available_processors(), max_threads);
  add_value(app, "--threads", "N", "Use N threads (default: one for each processor)",
            [&](const std::string& text) {
              const std::int64_t threads = parse_integer(text);
              if (threads < 1 || threads > max_threads) {
                throw usage_error(text + " is not between 1 and " + std::to_string(max_threads));
              }
              options.threads = static_cast<unsigned>(threads);
            });
  app.add_flag_callback(
      "--keep-empty", [&] { options.reading.empties = empty_lines::keep; },
      "Count the empty " + unit + " as an item");
  app.add_flag_callback(
      "--integers", [&] { options.items.type = item_type::integer; },
      "Hash each item as a program hashes a 64-bit integer, and refuse any other");
  add_value(app, "--max-memory", "BYTES", "Refuse to go on if the keys need more, such as 500M",
            [&](const std::string& text) { options.limit = parse_memory(text); });
  app.add_flag_callback(
      "-z,--zero-terminated", [&] { options.reading.ends = zero_bytes; },
      "Lines end in NUL, and may hold CR and LF");
  options.reading.warn = print_error;
  options.reading.doubt = warning_if_sketch;
  add_files(app, "Text files; none, or -, is standard input", options.paths);
}

void add_version_flag(CLI::App& app) {
  app.set_version_flag("--version", "distinct " + std::string(cardinality::version),
                       "Print the version and exit");
}

CLI::App& add_command(CLI::App& app, const std::string& name, const std::string& help) {
  CLI::App& added = *app.add_subcommand(name, help);
  add_version_flag(added);
  return added;
}

void require_files(const std::string& name, const std::vector<std::string>& paths,
                   std::size_t fewest, std::size_t most, const std::string& wanted) {
  if (paths.size() < fewest || paths.size() > most) {
    throw usage_error(name + " takes " + wanted + ", and was given " +
                      std::to_string(paths.size()));
  }
}

// Rewrites the arguments that CLI11 would misread. It takes "[a,b]" for a list and "++" for the end
// of a command, and it rejects files on both sides of "--". So such file names get "./" in front.
// It also takes "--null=" for an option whose value is still to come, so that is split in two.
std::vector<std::string> with_plain_file_names(std::span<const char* const> arguments) {
  const auto takes_any_text = [](std::string_view name) {
    return name == "--column" || name == "--by" || name == "--null" || name == "--separator";
  };
  std::vector<std::string> plain;
  bool only_files = false;
  bool is_text = false;
  for (const std::string argument : arguments) {
    if (std::exchange(is_text, false)) {
      plain.push_back(argument);
    } else if (argument == "--" && !only_files) {
      only_files = true;
    } else if (const std::string name = argument.substr(0, argument.find('='));
               !only_files && takes_any_text(name)) {
      plain.push_back(name);
      is_text = name == argument;
      if (!is_text) plain.push_back(argument.substr(name.size() + 1));
    } else {
      const bool like_option = argument.starts_with('-') && argument != standard_input;
      const bool misread =
          argument.starts_with('[') || argument == "++" || (only_files && like_option);
      plain.push_back(misread ? "./" + argument : argument);
    }
  }
  return plain;
}

}  // namespace

command parse_arguments(std::span<const char* const> arguments) {
  CLI::App app("Estimates how many distinct lines a text has, or values a table.", "distinct");
  app.require_subcommand(0, 1);
  add_version_flag(app);

  sketch_choice choice;
  count_options counting;
  load_options loading;
  output_options output;
  std::vector<std::string> paths;
  bool json = false;

  CLI::App& count =
      add_command(app, "count", "Print the number of distinct lines in all the files together");
  add_sketch_options(count, choice, "the first", "14");
  add_output_options(count, output);
  add_key_options(count, counting.reading.separator);
  add_input_options(count, counting, "line");

  csv_command tables;
  CLI::App& csv = add_command(app, "csv", "Print the number of distinct values in columns of CSV");
  add_sketch_options(csv, choice, csv_algorithm,
                     std::to_string(csv_precision) + " for the default algorithm");
  add_output_options(csv, output);
  add_table_options(csv, tables);
  add_input_options(csv, counting, "field");

  CLI::App& merge = add_command(app, "merge", "Print the count of the union of stored sketches");
  add_caps(merge, loading);
  add_output_options(merge, output);
  CLI::App& inspect = add_command(app, "inspect", "Describe a stored sketch");
  CLI::App& compare = add_command(app, "compare", "Print the overlap of two stored sketches");
  inspect.add_flag("--json", json, "Print JSON");
  add_style_options(compare, output.style, "Print each figure, then its lower and upper 95% bounds",
                    "Print the figures and their bounds as JSON");
  for (CLI::App* const each : {&merge, &inspect, &compare}) {
    add_value(*each, "--max-memory", "BYTES", "Refuse a sketch that needs more memory, such as 10M",
              [&](const std::string& text) { loading.limit = parse_memory(text); });
    add_files(*each,
              "Stored sketches, as bytes or as lines of hexadecimal or base64; - is standard input",
              paths);
  }

  for (CLI::App* const each : {&count, &csv, &merge, &inspect, &compare}) {
    add_value(*each, "--format", "NAME",
              "One of " + listed(cardinality::format_names) + "; the first is the default",
              [&](const std::string& text) {
                choice.format = loading.format = cardinality::format_named(text);
              });
    add_value(*each, "--seed", "N", "The seed of the hash function", [&](const std::string& text) {
      choice.seed = loading.seed = parse_integer<std::uint64_t>(text);
    });
  }

  try {
    const std::vector<std::string> plain = with_plain_file_names(arguments);
    app.parse(std::vector<std::string>(plain.rbegin(), plain.rend()));  // CLI11 reads from the back
  } catch (const CLI::CallForHelp&) {
    return print_command{app.help()};
  } catch (const CLI::CallForVersion& version) {
    return print_command{std::string(version.what()) + '\n'};
  } catch (const CLI::ParseError& refusal) {
    if (!app.get_subcommands().empty()) throw usage_error(refusal.what());
  }
  output.reading_back = loading;
  if (count.parsed()) return checked_count(choice, counting, output);
  if (csv.parsed()) return checked_csv(tables, choice, counting, output);
  if (choice.seed) checked_sketch(choice);  // The format may have no such seed.
  if (merge.parsed()) {
    require_files("merge", paths, 1, std::numeric_limits<std::size_t>::max(), "one file or more");
    return merge_command{loading, paths, output};
  }
  if (inspect.parsed()) {
    require_files("inspect", paths, 1, 1, "one file");
    return inspect_command{loading, paths[0], json};
  }
  if (compare.parsed()) {
    require_files("compare", paths, 2, 2, "two files");
    return compare_command{loading, paths[0], paths[1], output.style};
  }
  throw usage_error("expected a command, as in 'distinct count FILE'; see distinct --help");
}

}  // namespace distinct
