// Compiles and runs every code block of the README and of docs/. An assert there is a check here.

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory_resource>
#include <sstream>
#include <string>
#include <thread>
#include <vector>

#include <cardinality/cardinality.hpp>
#include <cardinality/interop/bigquery.hpp>
#include <cardinality/interop/datasketches.hpp>
#include <cardinality/interop/postgresql.hpp>
#include <cardinality/interop/redis.hpp>
#include <cardinality/interop/trino.hpp>

#include "support/catch.hpp"

// The brackets allow && and ||, which Catch2 cannot take apart.
#define CHECK_CLAIM(...) CHECK((__VA_ARGS__))

#include "snippets.inc"
