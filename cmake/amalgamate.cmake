# Writes the library in ROOT, with the file XXHASH, to OUTPUT as one header.

cmake_minimum_required(VERSION 3.21)

set(partial ${OUTPUT}.partial)

# Appends a header once, after all that it includes. They cannot go where the #include stands, which
# may be inside an #if.
function(append_header name)
  get_property(done GLOBAL PROPERTY appended_${name})
  if(done)
    return()
  endif()
  set_property(GLOBAL PROPERTY appended_${name} TRUE)

  file(READ ${ROOT}/include/${name} text)
  string(REGEX MATCHALL "#include <cardinality/[a-z0-9_/]+\\.hpp>" includes "${text}")
  foreach(line IN LISTS includes)
    string(REGEX REPLACE "#include <(.*)>" "\\1" included "${line}")
    append_header(${included})
  endforeach()

  string(REGEX REPLACE "#pragma once\n|#include <cardinality/[a-z0-9_/]+\\.hpp>\n" "" text "${text}")
  if(text MATCHES "#if[^\n]*<xxhash.h>[^\n]*\n#include <xxhash.h>\n#else\n[^\n]*\n#endif\n")
    file(READ ${XXHASH} xxhash)
    string(REPLACE "${CMAKE_MATCH_0}" "${xxhash}" text "${text}")
  endif()
  file(APPEND ${partial} "\n// ${name}\n${text}")
endfunction()

file(READ ${ROOT}/LICENSE licence)
file(WRITE ${partial} "/* cardinality, in one generated header. It holds xxHash too, under its own licence.

${licence}*/

#pragma once
#pragma push_macro(\"min\")
#pragma push_macro(\"max\")
#undef min
#undef max
")
file(GLOB systems RELATIVE ${ROOT}/include ${ROOT}/include/cardinality/interop/*.hpp)
foreach(name cardinality/cardinality.hpp ${systems})
  append_header(${name})
endforeach()
# Only a program that asks for the run-time layer pays for it.
file(APPEND ${partial} "\n#ifdef CARDINALITY_WITH_DYNAMIC\n")
append_header(cardinality/dynamic/any_sketch_map.hpp)
file(APPEND ${partial} "\n#if !defined(CARDINALITY_SEPARATE_DYNAMIC) || defined(CARDINALITY_DYNAMIC_SOURCE)\n")
append_header(cardinality/dynamic/source.hpp)
file(APPEND ${partial} "\n#endif\n#endif\n")
file(APPEND ${partial} "\n#pragma pop_macro(\"min\")\n#pragma pop_macro(\"max\")\n")
file(RENAME ${partial} ${OUTPUT})
