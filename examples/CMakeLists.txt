seam_need_cli11()
seam_need_json()

# The command's reader has no other dependency, so that it can be tested, fuzzed and timed alone.
file(GLOB reader_sources CONFIGURE_DEPENDS cli/read/*.cpp)
add_library(seam_reader STATIC ${reader_sources})
target_include_directories(seam_reader PUBLIC cli)

file(GLOB command_sources CONFIGURE_DEPENDS cli/*.cpp cli/show/*.cpp)
add_executable(seam_cli ${command_sources})
set_target_properties(seam_cli PROPERTIES OUTPUT_NAME seam)
target_link_libraries(seam_cli PRIVATE seam::seam seam_reader CLI11::CLI11 nlohmann_json::nlohmann_json)
if(NOT MSVC)
  # Nothing here is timed, and each takes far longer to optimise than to run.
  set_source_files_properties(cli/settings.cpp consumer/main.cpp tour.cpp huber.cpp mean_and_variance.cpp
                              PROPERTIES COMPILE_OPTIONS -O1)
endif()

add_custom_target(seam_examples)
add_dependencies(seam_examples seam_cli)
foreach(source consumer/main.cpp fast_beside_pelt.cpp tour.cpp huber.cpp mean_and_variance.cpp)
  string(REGEX REPLACE "(/main)?\\.cpp$" "" name ${source})
  add_executable(seam_${name} ${source})
  set_target_properties(seam_${name} PROPERTIES OUTPUT_NAME ${name})
  target_link_libraries(seam_${name} PRIVATE seam::seam)
  add_dependencies(seam_examples seam_${name})
endforeach()
