cardinality_require(CLI11)
cardinality_require(ZLIB)
find_package(Iconv REQUIRED)

# The tool is built at a user's first run, so its objects are grouped for two cores: the library's
# own kinds take as long as all the rest. The tests need no arguments.
add_library(distinct_own_kinds OBJECT sketch/own_kinds.cpp)
add_library(distinct_other_systems OBJECT sketch/other_systems.cpp)
add_library(distinct_scanners OBJECT
            items.cpp key_splitter.cpp row_counters.cpp
            input/csv/marked_text.cpp input/csv/row_splitter.cpp input/lines.cpp)
add_library(distinct_core OBJECT
            sketch/keyed_sketches.cpp sketch/recognition.cpp sketch/sketch.cpp
            sketch/stored_files.cpp sketch/stored_union.cpp sketch/wrapping.cpp
            commands.cpp count.cpp json.cpp key_text.cpp progress.cpp report.cpp save_file.cpp
            input/block_reader.cpp input/sketch_text.cpp input/decoders.cpp input/encoding.cpp
            input/file.cpp input/read_sketch_texts.cpp input/read_lines.cpp input/row_reader.cpp
            input/text_file.cpp input/threads.cpp input/work_queue.cpp
            input/csv/header.cpp input/csv/layout.cpp input/csv/read_tables.cpp
            input/csv/sample.cpp input/csv/table_reader.cpp)
add_library(distinct_arguments OBJECT main.cpp arguments.cpp)
add_dependencies(distinct_arguments distinct_core)
add_dependencies(distinct_scanners distinct_core)
add_dependencies(distinct_other_systems distinct_core)

set(parts distinct_own_kinds distinct_other_systems distinct_scanners distinct_core)
foreach(objects ${parts} distinct_arguments)
  target_include_directories(${objects} PUBLIC .)
  target_compile_definitions(${objects} PUBLIC _FILE_OFFSET_BITS=64 CARDINALITY_SEPARATE_DYNAMIC)
  target_link_libraries(${objects} PUBLIC cardinality::cardinality Threads::Threads
                        PRIVATE cardinality_warnings)
  if(NOT CARDINALITY_SIMD AND NOT CARDINALITY_NATIVE) # So that the tool can be copied elsewhere.
    target_compile_definitions(${objects} PUBLIC CARDINALITY_SIMD=dispatch)
  endif()
endforeach()
target_link_libraries(distinct_core PUBLIC ZLIB::ZLIB Iconv::Iconv)
target_link_libraries(distinct_arguments PRIVATE CLI11::CLI11)
target_compile_definitions(distinct_arguments PRIVATE CLI11_HAS_FILESYSTEM=0)

if(NOT MSVC)
  # Only the scanners gain from more than -O1. The rest would only take 1.5 times as long to build.
  # None may go below -O1: the linker keeps any one copy of an inline function, for all its callers.
  foreach(objects distinct_own_kinds distinct_other_systems distinct_core distinct_arguments)
    target_compile_options(${objects} PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
  endforeach()
endif()

if("${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_DEBUG}" MATCHES -Og)
  # At -Og, GCC fails on the forced inlining in the streaming hash of xxHash 0.8.1.
  target_compile_definitions(distinct_core PRIVATE $<$<CONFIG:Debug>:XXH_NO_INLINE_HINTS=1>)
endif()

list(TRANSFORM parts REPLACE "(.+)" "$<TARGET_OBJECTS:\\1>" OUTPUT_VARIABLE objects)
add_library(distinct_library INTERFACE)
target_link_libraries(distinct_library INTERFACE distinct_core ${objects})
add_dependencies(distinct_library ${parts})

add_executable(distinct ${objects} $<TARGET_OBJECTS:distinct_arguments>)
target_link_libraries(distinct PRIVATE Threads::Threads ZLIB::ZLIB Iconv::Iconv)
if(CARDINALITY_INSTALL_TOOL)
  install(TARGETS distinct)
endif()
