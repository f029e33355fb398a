cardinality_require(CLI11)

# Two sets of objects that need nothing of each other, so that they compile side by side. The tests
# take the first, and so need not compile CLI11.
add_library(distinct_core OBJECT
            sketch/own_sketch.cpp sketch/foreign_sketch.cpp sketch/sketch.cpp
            commands.cpp count.cpp progress.cpp report.cpp save_file.cpp
            input/block_reader.cpp input/encoding.cpp input/file.cpp input/lines.cpp
            input/read_lines.cpp input/stored_files.cpp input/utf16.cpp input/work_queue.cpp)
add_library(distinct_arguments OBJECT main.cpp arguments.cpp)
foreach(objects distinct_core distinct_arguments)
  target_include_directories(${objects} PUBLIC .)
  target_compile_definitions(${objects} PUBLIC _FILE_OFFSET_BITS=64)
  target_link_libraries(${objects} PUBLIC cardinality::cardinality Threads::Threads
                        PRIVATE cardinality_warnings)
endforeach()
target_link_libraries(distinct_arguments PRIVATE CLI11::CLI11)
target_compile_definitions(distinct_arguments PRIVATE CLI11_HAS_FILESYSTEM=0)

if(NOT MSVC)
  # Parsing takes no time to run, and optimising CLI11 would take longer than the rest of the build.
  target_compile_options(distinct_arguments PRIVATE -O0)
  # These two hold every estimator and format. A higher level takes twice as long to compile.
  set_source_files_properties(sketch/own_sketch.cpp sketch/foreign_sketch.cpp PROPERTIES
                              COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O1>)
endif()

if("${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_RELEASE}" MATCHES -Og)
  # There GCC cannot inline all that xxHash 0.8.1 demands for a hash in pieces.
  target_compile_definitions(distinct_core PRIVATE XXH_NO_INLINE_HINTS=1)
endif()

add_executable(distinct $<TARGET_OBJECTS:distinct_arguments>)
target_link_libraries(distinct PRIVATE distinct_core)
