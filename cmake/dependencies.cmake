# cardinality_require(<name>) takes a dependency from the system, or else downloads a pinned version.
# It is called where the dependency is used, so nothing is looked for that the build does not need.

include(FetchContent)

# A build has one set of FetchContent names, so ours have a prefix and leave the usual ones to a
# parent project. But if that has said where the usual name comes from, we take it from there.
function(cardinality_download name repository revision)
  message(STATUS "cardinality: ${name} is not installed; downloading ${revision}")
  string(TOLOWER ${name} lower_name)
  string(TOUPPER ${name} upper_name)
  if(FETCHCONTENT_SOURCE_DIR_${upper_name} AND NOT FETCHCONTENT_SOURCE_DIR_CARDINALITY_${upper_name})
    set(FETCHCONTENT_SOURCE_DIR_CARDINALITY_${upper_name} ${FETCHCONTENT_SOURCE_DIR_${upper_name}})
  endif()
  get_property(is_declared GLOBAL PROPERTY _FetchContent_${lower_name}_savedDetails DEFINED)
  if(NOT is_declared)
    set(name cardinality_${lower_name})
  endif()
  FetchContent_Declare(${name} GIT_REPOSITORY https://github.com/${repository}.git
                       GIT_TAG ${revision} ${ARGN})
  FetchContent_MakeAvailable(${name})
  string(TOLOWER ${name} lower_name)
  set(downloaded_dir ${${lower_name}_SOURCE_DIR} PARENT_SCOPE)
endfunction()

# Our warnings are errors, and another project's headers need not be free of them.
function(cardinality_treat_as_system target)
  get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
  set_target_properties(${target} PROPERTIES INTERFACE_SYSTEM_INCLUDE_DIRECTORIES "${folders}")
endfunction()

# The folder in which a target, or one that it links, offers xxhash.h; or else nothing.
function(cardinality_xxhash_folder_of target result)
  get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
  string(REGEX REPLACE "\\$<[A-Z_]+:|\\$<|>:?" ";" folders "${folders}") # Out of generator expressions.
  foreach(folder IN LISTS folders)
    if(IS_ABSOLUTE "${folder}" AND EXISTS "${folder}/xxhash.h")
      set(${result} "${folder}" PARENT_SCOPE)
      return()
    endif()
  endforeach()
  set(found "")
  get_target_property(linked ${target} INTERFACE_LINK_LIBRARIES)
  foreach(other IN LISTS linked)
    if(NOT found AND TARGET "${other}")
      cardinality_xxhash_folder_of(${other} found)
    endif()
  endforeach()
  set(${result} "${found}" PARENT_SCOPE)
endfunction()

# xxHash is inlined, so only its header is needed. A copy of that goes wherever our headers do. A
# parent project's own xxHash comes before the system's, so that a program has one version of it.
function(cardinality_require_xxHash)
  set(folder "")
  if(TARGET xxHash::xxHash)
    cardinality_xxhash_folder_of(xxHash::xxHash folder)
  elseif(TARGET xxHash::xxhash)
    cardinality_xxhash_folder_of(xxHash::xxhash folder)
  endif()
  if(folder)
    target_compile_definitions(cardinality INTERFACE CARDINALITY_BUNDLED_XXHASH)
  else()
    find_path(CARDINALITY_XXHASH_INCLUDE_DIR xxhash.h DOC "Folder of xxhash.h, 0.8.0 or later")
    set(folder ${CARDINALITY_XXHASH_INCLUDE_DIR})
  endif()
  set(version 0)
  if(EXISTS "${folder}/xxhash.h")
    file(STRINGS "${folder}/xxhash.h" lines REGEX "define XXH_VERSION_(MAJOR|MINOR) ")
    string(REGEX MATCHALL "[0-9]+" version "${lines}")
    list(JOIN version . version)
  endif()
  if(version VERSION_LESS 0.8)
    if(folder) # The system's is too old, and the compiler would find it first.
      target_compile_definitions(cardinality INTERFACE CARDINALITY_BUNDLED_XXHASH)
    endif()
    cardinality_download(xxHash Cyan4973/xxHash bbb27a5efb85b92a0486cf361a8635715a53f6ba
                         SOURCE_SUBDIR headers-only) # v0.8.2
    set(folder ${downloaded_dir})
  endif()
  configure_file(${folder}/xxhash.h include/cardinality/bundled/xxhash.h COPYONLY)
  target_include_directories(cardinality INTERFACE $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>)
endfunction()

function(cardinality_require_Catch2)
  find_package(Catch2 QUIET)
  if(NOT Catch2_FOUND OR Catch2_VERSION VERSION_LESS 2.13)
    cardinality_download(Catch2 catchorg/Catch2 fa43b77429ba76c462b1898d6cd2f2d7a9416b14) # v3.7.1
    cardinality_treat_as_system(Catch2)
  endif()
endfunction()

function(cardinality_require_benchmark)
  find_package(benchmark QUIET)
  if(NOT benchmark_FOUND)
    set(BENCHMARK_ENABLE_TESTING OFF CACHE BOOL "")
    set(BENCHMARK_ENABLE_INSTALL OFF CACHE BOOL "")
    cardinality_download(benchmark google/benchmark
                         eddb0241389718a23a42db6af5f0164b6e0139af) # v1.9.4
    cardinality_treat_as_system(benchmark)
  endif()
endfunction()

function(cardinality_require_CLI11)
  find_package(CLI11 2 QUIET)
  if(NOT CLI11_FOUND)
    cardinality_download(CLI11 CLIUtils/CLI11 v2.4.2)
    cardinality_treat_as_system(CLI11)
  endif()
endfunction()

function(cardinality_require_ZLIB)
  find_package(ZLIB QUIET)
  if(NOT ZLIB_FOUND)
    set(ZLIB_BUILD_EXAMPLES OFF CACHE BOOL "")
    set(SKIP_INSTALL_ALL ON)
    set(CMAKE_UNITY_BUILD OFF)
    cardinality_download(zlib madler/zlib v1.3.1)
    cardinality_treat_as_system(zlibstatic)
    add_library(ZLIB::ZLIB ALIAS zlibstatic)
  endif()
endfunction()

function(cardinality_require name)
  if(NOT TARGET ${name}::${name})
    cmake_language(CALL cardinality_require_${name})
  endif()
endfunction()
