# Builds with Debian's cross compiler for CROSS_PROCESSOR, and says how to run the result.
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES CROSS_PROCESSOR)
set(CMAKE_EXE_LINKER_FLAGS_INIT -static)

if(CROSS_PROCESSOR STREQUAL "mingw")
  set(CMAKE_SYSTEM_NAME Windows)
  set(CMAKE_SYSTEM_PROCESSOR x86_64)
  set(CMAKE_CXX_COMPILER x86_64-w64-mingw32-g++-posix)
  set(CMAKE_CROSSCOMPILING_EMULATOR wine)

  # The test framework is headers only, but this compiler must not see the host's other headers.
  file(COPY /usr/include/catch2 DESTINATION ${CMAKE_BINARY_DIR}/framework)
  set(CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES /usr/include)
  set(CMAKE_CXX_FLAGS_INIT "-Wa,-mbig-obj -isystem ${CMAKE_BINARY_DIR}/framework")
  set(CMAKE_FIND_ROOT_PATH /usr)
else()
  set(CMAKE_SYSTEM_NAME Linux)
  set(CMAKE_SYSTEM_PROCESSOR ${CROSS_PROCESSOR})
  set(CMAKE_CXX_COMPILER ${CROSS_PROCESSOR}-linux-gnu-g++)
  if(NOT CROSS_PROCESSOR STREQUAL "i686")
    set(CMAKE_CROSSCOMPILING_EMULATOR qemu-${CROSS_PROCESSOR})
  endif()
endif()
