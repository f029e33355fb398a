cardinality_require(CLI11)

# All but the command line, so that the tests need not compile CLI11.
add_library(distinct_core STATIC
            commands.cpp count.cpp progress.cpp report.cpp save_file.cpp
            sketch/foreign_sketch.cpp sketch/own_sketch.cpp sketch/sketch.cpp
            input/block_reader.cpp input/encoding.cpp input/file.cpp input/lines.cpp
            input/read_lines.cpp input/stored_files.cpp input/utf16.cpp input/work_queue.cpp)
target_include_directories(distinct_core PUBLIC .)
target_compile_definitions(distinct_core PUBLIC _FILE_OFFSET_BITS=64)
target_link_libraries(distinct_core PUBLIC cardinality::cardinality Threads::Threads
                      PRIVATE cardinality_warnings)

add_executable(distinct main.cpp arguments.cpp)
target_link_libraries(distinct PRIVATE distinct_core CLI11::CLI11 cardinality_warnings)
# Parsing takes no time to run, and optimising CLI11 would take longer than the rest of the build.
target_compile_options(distinct PRIVATE $<$<NOT:$<BOOL:${MSVC}>>:-O0>)
