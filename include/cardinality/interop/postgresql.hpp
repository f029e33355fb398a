#pragma once

// `postgresql::sketch`, which `serialize` and `deserialize` exchange with the `hll` extension.

#include <cardinality/interop/postgresql/format.hpp>
#include <cardinality/interop/postgresql/sketch.hpp>
#include <cardinality/interop/postgresql/text.hpp>
#include <cardinality/io/serialize.hpp>
