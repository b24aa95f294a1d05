seam_need_cli11()
seam_need_json()
seam_need_zlib()
seam_use_flags()

# The command's reader does not depend on the library, so that it can be tested, fuzzed and timed alone.
file(GLOB_RECURSE reader_sources CONFIGURE_DEPENDS cli/read/*.cpp)
add_library(seam_reader OBJECT ${reader_sources})
target_include_directories(seam_reader PUBLIC cli)
target_link_libraries(seam_reader PUBLIC ZLIB::ZLIB PRIVATE nlohmann_json::nlohmann_json)

# seam_add_command(NAME LIBRARY): the command, on one build of seam::compiled.
file(GLOB_RECURSE command_sources CONFIGURE_DEPENDS cli/load/*.cpp cli/show/*.cpp cli/write/*.cpp)
function(seam_add_command name library)
  add_executable(${name} cli/main.cpp cli/processor.cpp cli/watch.cpp ${command_sources})
  target_link_libraries(${name} PRIVATE ${library} seam_reader seam_settings nlohmann_json::nlohmann_json)
  # Compiled as one, the files parse their headers once. None of them is timed.
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_compile_options(${name} PRIVATE $<$<AND:$<CONFIG:Release>,$<NOT:$<CXX_COMPILER_ID:MSVC>>>:-O1>)
endfunction()

add_library(seam_settings OBJECT cli/settings.cpp)
target_include_directories(seam_settings PRIVATE cli)
target_link_libraries(seam_settings PRIVATE seam::seam CLI11::CLI11)
set_target_properties(seam_reader PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
seam_add_command(seam_cli seam::compiled)
set_target_properties(seam_cli PROPERTIES OUTPUT_NAME seam)

# A package runs on any x86-64 processor, and hands over to a second build where there is AVX2. That one has the version
# in its name, so that no other release's is ever run.
if(CMAKE_SYSTEM_NAME STREQUAL Linux AND CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64 AND SEAM_INSTALL AND NOT SEAM_NATIVE)
  seam_add_compiled(seam_compiled_avx2)
  target_compile_options(seam_compiled_avx2 PUBLIC -mavx2 -mfma)
  seam_add_command(seam_avx2 seam_compiled_avx2)
  set_target_properties(seam_avx2 PROPERTIES OUTPUT_NAME seam-${PROJECT_VERSION}-avx2)
  file(RELATIVE_PATH avx2_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR}/seam)
  target_compile_definitions(seam_cli PRIVATE SEAM_AVX2_BUILD="${avx2_folder}/seam-${PROJECT_VERSION}-avx2")
endif()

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
  set_source_files_properties(cli/settings.cpp consumer/main.cpp tour.cpp dated.cpp alarms.cpp mean_and_variance.cpp
                              PROPERTIES COMPILE_OPTIONS -O0)
  set_source_files_properties(huber.cpp PROPERTIES COMPILE_OPTIONS -O1)
endif()
