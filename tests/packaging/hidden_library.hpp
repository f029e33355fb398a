#pragma once

// What a shared library that is built with -fvisibility=hidden offers.

#include <system_error>

[[gnu::visibility("default")]] std::error_code refused_merge();
[[gnu::visibility("default")]] int precision_of_new_sketch(int precision);
