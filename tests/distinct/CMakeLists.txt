cardinality_add_test(distinct SOURCES by_key_test.cpp input_test.cpp output_test.cpp table_test.cpp
                     LIBRARIES distinct_library)

function(test_tool name interpreter script)
  if(interpreter AND NOT CMAKE_CROSSCOMPILING)
    add_test(NAME distinct_${name}
             COMMAND ${interpreter} ${CMAKE_CURRENT_SOURCE_DIR}/${script} $<TARGET_FILE:distinct>)
    set_tests_properties(distinct_${name} PROPERTIES TIMEOUT 300)
  endif()
endfunction()

find_program(CARDINALITY_BASH bash)
find_program(CARDINALITY_PYTHON python3)
test_tool(command_line ${CARDINALITY_BASH} command_line_test.sh)
test_tool(csv ${CARDINALITY_BASH} csv_test.sh)
test_tool(random_tables ${CARDINALITY_PYTHON} random_tables_test.py)
test_tool(process ${CARDINALITY_PYTHON} process_test.py)
