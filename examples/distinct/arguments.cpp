#include "arguments.hpp"

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <functional>
#include <span>
#include <system_error>
#include <vector>

#include <CLI/CLI.hpp>
#include <cardinality/version.hpp>

namespace distinct {
namespace {

constexpr int max_threads = 1024;

std::string range_text(int lowest, int highest) {
  return std::to_string(lowest) + " to " + std::to_string(highest);
}

// CLI11's own conversions take "010" for 8 and "" for 0, and its range check lets NaN through.
int parse_integer(const std::string& text, int lowest, int highest) {
  int value = 0;
  const char* const end = text.data() + text.size();
  const auto [stop, failure] = std::from_chars(text.data(), end, value);
  if (failure != std::errc() || stop != end || value < lowest || value > highest) {
    throw usage_error("'" + text + "' is not a whole number from " + range_text(lowest, highest));
  }
  return value;
}

double parse_fraction(const std::string& text) {
  char* stop = nullptr;
  const double value = std::strtod(text.c_str(), &stop);
  if (*stop == '\0' && value > 0 && value < 1) return value;
  throw usage_error("'" + text + "' is not a fraction between 0 and 1, such as 0.01 for 1%");
}

// Adds an option that hands its value to `take`. A refusal is passed on with the option's name.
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

void add_sketch_options(CLI::App& app, sketch& initial) {
  CLI::Option* const precision = add_value(
      app, "--precision", "P",
      "Use 2^P registers, " + range_text(sketch::min_precision, sketch::max_precision) +
          " (default " + std::to_string(sketch::default_precision) + ")",
      [&](const std::string& text) {
        initial = sketch(parse_integer(text, sketch::min_precision, sketch::max_precision));
      });
  add_value(app, "--error", "E", "Reach this standard error, such as 0.01 for 1%",
            [&](const std::string& text) { initial = sketch::for_error(parse_fraction(text)); })
      ->excludes(precision);
}

void add_report_options(CLI::App& app, report_style& style) {
  // JSON holds the bounds too, so it wins where both are given.
  app.add_flag_callback(
      "--bounds", [&] { style = std::max(style, report_style::bounds); },
      "Print the count, then its lower and upper 95% bounds");
  app.add_flag_callback(
      "--json", [&] { style = report_style::json; },
      "Print the count, its bounds and the settings as JSON");
}

void add_input_options(CLI::App& app, count_options& options) {
  options.threads = std::min<unsigned>(available_processors(), max_threads);
  add_value(app, "--threads", "N", "Use N threads (default: one for each processor)",
            [&](const std::string& text) {
              options.threads = static_cast<unsigned>(parse_integer(text, 1, max_threads));
            });
  app.add_flag_callback(
      "--keep-empty", [&] { options.reading.empties = empty_lines::keep; },
      "Count the empty line as an item");
  app.add_option_function<std::vector<std::string>>(
         "FILE", [&](const std::vector<std::string>& paths) { options.paths = paths; },
         "Text files; none, or -, is standard input")
      ->type_name("");
}

void add_version_flag(CLI::App& app) {
  app.set_version_flag("--version", "distinct " + std::string(cardinality::version),
                       "Print the version and exit");
}

// CLI11 takes "[a,b]" for a list and "++" for the end of a command, and it refuses files on both
// sides of "--". With "./" in front, such a name is the same file and plainly a file.
std::vector<std::string> with_plain_file_names(std::span<const char* const> arguments) {
  std::vector<std::string> plain;
  bool only_files = false;
  for (const std::string argument : arguments) {
    if (argument == "--" && !only_files) {
      only_files = true;
      continue;
    }
    const bool like_option = argument.starts_with('-') && argument != standard_input;
    const bool misread =
        argument.starts_with('[') || argument == "++" || (only_files && like_option);
    plain.push_back(misread ? "./" + argument : argument);
  }
  return plain;
}

}  // namespace

command parse_arguments(std::span<const char* const> arguments) {
  CLI::App app("Estimates how many distinct lines a text has, in constant memory.", "distinct");
  app.require_subcommand(0, 1);
  add_version_flag(app);

  count_command count;
  CLI::App& count_app =
      *app.add_subcommand("count", "Print the number of distinct lines in all the files together");
  add_version_flag(count_app);
  add_sketch_options(count_app, count.initial);
  add_report_options(count_app, count.style);
  add_input_options(count_app, count.options);

  try {
    const std::vector<std::string> plain = with_plain_file_names(arguments);
    app.parse(std::vector<std::string>(plain.rbegin(), plain.rend()));  // CLI11 reads from the back
  } catch (const CLI::CallForHelp&) {
    return print_command{app.help()};
  } catch (const CLI::CallForVersion& version) {
    return print_command{std::string(version.what()) + '\n'};
  } catch (const CLI::ParseError& refusal) {
    if (count_app.parsed()) throw usage_error(refusal.what());
  }
  if (count_app.parsed()) return count;
  throw usage_error("expected a command, as in 'distinct count FILE'; see distinct --help");
}

}  // namespace distinct
