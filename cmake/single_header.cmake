# The target single_header. Inside another project it is cardinality_single_header, since target names
# are shared with that project.

set(CARDINALITY_SINGLE_HEADER ${PROJECT_BINARY_DIR}/single_include/cardinality.hpp)
file(GLOB_RECURSE CARDINALITY_HEADERS RELATIVE ${PROJECT_SOURCE_DIR}/include
     ${PROJECT_SOURCE_DIR}/include/*.hpp)
list(TRANSFORM CARDINALITY_HEADERS PREPEND ${PROJECT_SOURCE_DIR}/include/ OUTPUT_VARIABLE headers)

add_custom_command(OUTPUT ${CARDINALITY_SINGLE_HEADER} VERBATIM
                   DEPENDS ${headers} ${CMAKE_CURRENT_LIST_DIR}/amalgamate.cmake
                   COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR}
                           -DXXHASH=${PROJECT_BINARY_DIR}/include/cardinality/bundled/xxhash.h
                           -DOUTPUT=${CARDINALITY_SINGLE_HEADER}
                           -P ${CMAKE_CURRENT_LIST_DIR}/amalgamate.cmake)
if(PROJECT_IS_TOP_LEVEL)
  add_custom_target(single_header DEPENDS ${CARDINALITY_SINGLE_HEADER})
else()
  add_custom_target(cardinality_single_header DEPENDS ${CARDINALITY_SINGLE_HEADER})
endif()
