# Builds with Debian's cross compiler for CROSS_PROCESSOR, and runs the result under qemu-user.
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES CROSS_PROCESSOR)

set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR ${CROSS_PROCESSOR})
set(CMAKE_CXX_COMPILER ${CROSS_PROCESSOR}-linux-gnu-g++)
set(CMAKE_EXE_LINKER_FLAGS_INIT -static)

string(REPLACE i686 i386 emulated_processor ${CROSS_PROCESSOR})
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-${emulated_processor})
