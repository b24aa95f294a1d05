seam_need_cli11()
seam_need_json()
seam_need_zlib()
seam_use_flags()

# The command's reader does not depend on the library, so that it can be tested, fuzzed and timed alone.
file(GLOB_RECURSE reader_sources CONFIGURE_DEPENDS cli/read/*.cpp)
add_library(seam_reader OBJECT ${reader_sources})
target_include_directories(seam_reader PUBLIC cli)
target_link_libraries(seam_reader PUBLIC ZLIB::ZLIB PRIVATE nlohmann_json::nlohmann_json)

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

add_executable(seam_cli cli/processor.cpp)
set_target_properties(seam_cli PROPERTIES OUTPUT_NAME seam)
target_link_libraries(seam_cli PRIVATE seam_calls seam_command seam_reader)

# A package runs on any x86-64 processor, and hands over to a second build where there is AVX2. Eigen's objects pass
# between the files, so they are all compiled again.
if(CMAKE_SYSTEM_NAME STREQUAL Linux AND CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64 AND SEAM_INSTALL AND NOT SEAM_NATIVE)
  foreach(part calls command)
    foreach(property SOURCES INCLUDE_DIRECTORIES LINK_LIBRARIES)
      get_target_property(${property} seam_${part} ${property})
    endforeach()
    add_library(seam_${part}_avx2 OBJECT ${SOURCES})
    target_include_directories(seam_${part}_avx2 PRIVATE ${INCLUDE_DIRECTORIES})
    target_link_libraries(seam_${part}_avx2 PUBLIC ${LINK_LIBRARIES})
    target_compile_options(seam_${part}_avx2 PRIVATE -mavx2 -mfma $<TARGET_PROPERTY:seam_${part},COMPILE_OPTIONS>)
  endforeach()
  set_target_properties(seam_command_avx2 PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  add_executable(seam_avx2 cli/processor.cpp)
  target_link_libraries(seam_avx2 PRIVATE seam_calls_avx2 seam_command_avx2 seam_reader)
  file(RELATIVE_PATH avx2_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR}/seam)
  target_compile_definitions(seam_cli PRIVATE SEAM_AVX2_BUILD="${avx2_folder}/seam_avx2")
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
