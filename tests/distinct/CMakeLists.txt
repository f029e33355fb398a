cardinality_add_test(distinct SOURCES by_key_test.cpp input_test.cpp output_test.cpp LIBRARIES distinct_library)

find_program(CARDINALITY_BASH bash)
if(CARDINALITY_BASH AND NOT CMAKE_CROSSCOMPILING)
  add_test(NAME distinct_command_line
           COMMAND ${CARDINALITY_BASH} ${CMAKE_CURRENT_SOURCE_DIR}/command_line_test.sh
                   $<TARGET_FILE:distinct>)
  set_tests_properties(distinct_command_line PROPERTIES TIMEOUT 300)
endif()
