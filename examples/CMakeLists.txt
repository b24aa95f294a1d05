add_subdirectory(cli)
if(SEAM_BUILD_PYTHON)
  add_subdirectory(python)
endif()

seam_use_flags()
add_custom_target(seam_examples)
add_dependencies(seam_examples seam_cli)
foreach(source consumer/main.cpp fast_beside_pelt.cpp tour.cpp dated.cpp alarms.cpp huber.cpp mean_and_variance.cpp)
  string(REGEX REPLACE "(/main)?\\.cpp$" "" name ${source})
  add_executable(seam_${name} ${source})
  set_target_properties(seam_${name} PROPERTIES OUTPUT_NAME ${name})
  target_link_libraries(seam_${name} PRIVATE seam::seam)
  add_dependencies(seam_examples seam_${name})
endforeach()
target_link_libraries(seam_tour PRIVATE seam::compiled)
target_link_libraries(seam_dated PRIVATE seam::compiled)
target_link_libraries(seam_alarms PRIVATE seam::compiled)

# What examples/run runs.
add_custom_target(seam_first_run)
add_dependencies(seam_first_run seam_cli seam_fast_beside_pelt)

if(NOT MSVC)
  target_compile_options(seam_fast_beside_pelt PRIVATE $<$<CONFIG:Release>:-O2>)
  # None of these is timed, and each takes far longer to optimise than to run.
  set_source_files_properties(consumer/main.cpp tour.cpp dated.cpp alarms.cpp mean_and_variance.cpp
                              PROPERTIES COMPILE_OPTIONS -O0)
  set_source_files_properties(huber.cpp PROPERTIES COMPILE_OPTIONS -O1)
endif()
