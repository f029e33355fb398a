cardinality_require(benchmark)

add_executable(cardinality_bench main.cpp comparison.cpp hyperloglog_bench.cpp io_bench.cpp)
target_link_libraries(cardinality_bench PRIVATE cardinality::cardinality cardinality_warnings
                      benchmark::benchmark Threads::Threads)

add_executable(accuracy accuracy.cpp)
target_include_directories(accuracy PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(accuracy PRIVATE cardinality::cardinality cardinality_warnings)
