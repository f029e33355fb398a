# Sets `duckdb_headers` to a folder that has duckdb.h and duckdb_extension.h.

set(DUCKDB_INCLUDE_DIR "" CACHE PATH "Folder of DuckDB's two headers. If it is empty, pip gets them")

set(duckdb_release 2.0.1)
set(duckdb_sha256 5b3f493140e35b75298ee0fc606d98e3065e8601e64fe81b09326de7a6fd68e0)
set(download ${CMAKE_BINARY_DIR}/duckdb_source)
set(duckdb_headers ${download}/duckdb-${duckdb_release}/external/duckdb/src/include)

if(DUCKDB_INCLUDE_DIR)
  set(duckdb_headers ${DUCKDB_INCLUDE_DIR})
elseif(NOT EXISTS ${duckdb_headers}/duckdb_extension.h)
  # Only the source archive has them. pip checks its hash before it runs anything in it.
  message(STATUS "cardinality: getting the headers of DuckDB ${duckdb_release} with pip")
  file(WRITE ${download}/requirements.txt "duckdb==${duckdb_release} --hash=sha256:${duckdb_sha256}\n")
  execute_process(COMMAND python3 -m pip download --quiet --disable-pip-version-check --no-deps
                          --no-binary duckdb --require-hashes --requirement requirements.txt
                  WORKING_DIRECTORY ${download} RESULT_VARIABLE failure)
  if(failure)
    message(FATAL_ERROR "python3 -m pip could not get DuckDB's headers (${failure}). "
                        "You can name a folder that has them in DUCKDB_INCLUDE_DIR.")
  endif()
  file(ARCHIVE_EXTRACT INPUT ${download}/duckdb-${duckdb_release}.tar.gz DESTINATION ${download}
       PATTERNS */src/include/duckdb.h */src/include/duckdb_extension.h)
endif()

foreach(header duckdb.h duckdb_extension.h)
  if(NOT EXISTS ${duckdb_headers}/${header})
    message(FATAL_ERROR "${duckdb_headers} has no ${header}")
  endif()
endforeach()
file(STRINGS ${duckdb_headers}/duckdb.h newest_type REGEX DUCKDB_TYPE_TIMESTAMP_TZ_NS)
if(NOT newest_type)
  message(FATAL_ERROR "The headers in ${duckdb_headers} are older than DuckDB 2.0")
endif()
