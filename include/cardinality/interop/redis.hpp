#pragma once

// `redis::sketch`, which `serialize` and `deserialize` exchange with Redis through SET and GET.

#include <cardinality/interop/redis/format.hpp>
#include <cardinality/interop/redis/sketch.hpp>
#include <cardinality/io/serialize.hpp>
