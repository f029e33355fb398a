add_subdirectory(distinct)
