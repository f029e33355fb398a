#include <algorithm>
#include <csignal>
#include <exception>
#include <new>
#include <variant>

#include "arguments.hpp"
#include "commands.hpp"
#include "report.hpp"

int main(int argc, char** argv) {
  // A failed write should give a message, and these signals would end the program without one.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    std::visit([](const auto& request) { distinct::run(request); },
               distinct::parse_arguments({argv + std::min(argc, 1), argv + argc}));
    return 0;
  } catch (const distinct::usage_error& failure) {
    distinct::print_error(failure.what());
    return 2;
  } catch (const std::bad_alloc&) {
    distinct::print_error("there is not enough memory");
    return 1;
  } catch (const std::exception& failure) {
    distinct::print_error(failure.what());
    return 1;
  }
}
