# Runs an example, each of whose lines "LABEL: COUNT (LOWER to UPPER)" must hold the next true count.
function(add_example_test name truths)
  add_test(NAME example_${name}
           COMMAND ${CMAKE_COMMAND} "-DCOMMAND=$<TARGET_FILE:${name}>;${ARGN}" "-DTRUTHS=${truths}"
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/check_bounds.cmake)
endfunction()

add_example_test(first_count 50000)
add_example_test(ipv4_addresses 3000000 3000000)
add_example_test(visitors_per_page "100000;500;4")
add_example_test(audience_overlap "100000;200000")
add_example_test(port_scanner 600)
add_example_test(many_threads 500000)
add_example_test(custom_item_and_hasher 9900)

if(TARGET prometheus_metrics)
  add_test(NAME example_prometheus_metrics
           COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/scrape_test.sh $<TARGET_FILE:prometheus_metrics>)
  set_tests_properties(example_prometheus_metrics PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 60)
endif()
