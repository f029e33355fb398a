file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md)
add_custom_command(OUTPUT snippets.inc DEPENDS ${pages} extract_snippets.cmake VERBATIM
                   COMMAND ${CMAKE_COMMAND} "-DPAGES=${pages}" -DOUTPUT=snippets.inc
                           -P ${CMAKE_CURRENT_SOURCE_DIR}/extract_snippets.cmake)
add_custom_target(docs_snippets DEPENDS snippets.inc)

cardinality_add_test(docs SOURCES docs_test.cpp ${run_time_layer})
target_compile_options(docs_test PRIVATE -Wno-unused)
target_include_directories(docs_test PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
add_dependencies(docs_test docs_snippets)

if(CARDINALITY_QUICK_TESTS AND UNIX AND NOT CMAKE_CROSSCOMPILING)
  add_test(NAME extern_template
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/extern_template.sh ${CMAKE_CXX_COMPILER}
                   "-I$<JOIN:$<TARGET_PROPERTY:docs_test,INCLUDE_DIRECTORIES>,;-I>"
           COMMAND_EXPAND_LISTS)
endif()
