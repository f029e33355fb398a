# A user's project. WAY says how it gets the library.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

if(WAY STREQUAL "fetch")
  include(FetchContent)
  FetchContent_Declare(cardinality GIT_REPOSITORY file://${SOURCE} GIT_TAG main)
  FetchContent_MakeAvailable(cardinality)
elseif(WAY STREQUAL "subdirectory")
  add_subdirectory(${SOURCE} cardinality)
else()
  find_package(cardinality 1.0 REQUIRED)
endif()

add_executable(consumer main.cpp second_user.cpp)
target_link_libraries(consumer PRIVATE cardinality::cardinality)
