seam_need_cli11()
seam_need_json()
seam_need_zlib()
seam_use_flags()

# The command's reader does not depend on the library, so that it can be tested, fuzzed and timed alone.
file(GLOB_RECURSE reader_sources CONFIGURE_DEPENDS cli/read/*.cpp)
add_library(seam_reader OBJECT ${reader_sources})
target_include_directories(seam_reader PUBLIC cli)
target_link_libraries(seam_reader PUBLIC ZLIB::ZLIB)

# The calls into the library take as long to compile as all the rest.
add_library(seam_calls OBJECT cli/search.cpp)
target_include_directories(seam_calls PRIVATE cli)
target_link_libraries(seam_calls PUBLIC seam::seam)

file(GLOB_RECURSE command_sources CONFIGURE_DEPENDS cli/prepare/*.cpp cli/show/*.cpp)
add_library(seam_command OBJECT cli/main.cpp cli/outcome.cpp cli/settings.cpp ${command_sources})
target_include_directories(seam_command PRIVATE cli)
target_link_libraries(seam_command PUBLIC seam::seam CLI11::CLI11 nlohmann_json::nlohmann_json)

# Compiled as one, the files parse their headers once.
set_target_properties(seam_reader seam_command PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(cli/settings.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(seam_cli)
set_target_properties(seam_cli PROPERTIES OUTPUT_NAME seam)
target_link_libraries(seam_cli PRIVATE seam_calls seam_command seam_reader)

add_custom_target(seam_examples)
add_dependencies(seam_examples seam_cli)
foreach(source consumer/main.cpp fast_beside_pelt.cpp tour.cpp huber.cpp mean_and_variance.cpp)
  string(REGEX REPLACE "(/main)?\\.cpp$" "" name ${source})
  add_executable(seam_${name} ${source})
  set_target_properties(seam_${name} PROPERTIES OUTPUT_NAME ${name})
  target_link_libraries(seam_${name} PRIVATE seam::seam)
  add_dependencies(seam_examples seam_${name})
endforeach()

# What examples/run runs. The short targets wait for each other, so that the long one has a core from the start.
add_dependencies(seam_command seam_reader)
add_dependencies(seam_fast_beside_pelt seam_command)
add_custom_target(seam_first_run)
add_dependencies(seam_first_run seam_cli seam_fast_beside_pelt)

if(NOT MSVC)
  # The kernels are written in SIMD packs, so -O3 adds much to the build's time and little to the search's speed.
  target_compile_options(seam_calls PRIVATE $<$<CONFIG:Release>:-O2>)
  target_compile_options(seam_fast_beside_pelt PRIVATE $<$<CONFIG:Release>:-O2>)
  # None of these is timed, and each takes far longer to optimise than to run.
  target_compile_options(seam_command PRIVATE $<$<CONFIG:Release>:-O1>)
  set_source_files_properties(cli/settings.cpp consumer/main.cpp tour.cpp mean_and_variance.cpp PROPERTIES COMPILE_OPTIONS -O0)
  set_source_files_properties(huber.cpp PROPERTIES COMPILE_OPTIONS -O1)
endif()
