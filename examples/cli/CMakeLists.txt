seam_need_cli11()
seam_need_json()
seam_need_date()
seam_need_text()
seam_need_zlib()
seam_use_flags()
get_filename_component(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR} DIRECTORY)
# Compiled as one, a target's files parse their headers once.
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# The command's reader needs only the library's errors and dates, so it can be tested, fuzzed and timed alone.
file(GLOB_RECURSE reader_sources CONFIGURE_DEPENDS read/*.cpp)
add_library(seam_reader STATIC ${reader_sources})
target_include_directories(seam_reader PUBLIC .)
target_link_libraries(seam_reader PUBLIC seam::seam ZLIB::ZLIB seam_fmt::headers seam_utf8cpp::headers
                      PRIVATE seam_fast_float::headers date::date nlohmann_json::nlohmann_json)

# GCC 12 sees an overflow that is none in the date library's reading of a number.
target_compile_options(seam_reader PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-overflow>)

# It takes far longer to optimise than to run.
add_library(seam_settings STATIC options.cpp arguments.cpp)
target_link_libraries(seam_settings PRIVATE seam_reader CLI11::CLI11)
target_compile_options(seam_settings PRIVATE $<$<NOT:$<CXX_COMPILER_ID:MSVC>>:-O0>)

# seam_add_command(NAME LIBRARY): the command on one build of seam::compiled, and NAME_parts, which Python shares.
file(GLOB_RECURSE shared_sources CONFIGURE_DEPENDS load/*.cpp show/*.cpp)
file(GLOB own_sources CONFIGURE_DEPENDS write/*.cpp)
function(seam_add_command name library)
  add_library(${name}_parts STATIC ${shared_sources})
  target_link_libraries(${name}_parts PUBLIC ${library} seam_settings seam_reader nlohmann_json::nlohmann_json)
  # The linker may take an inline kernel from any file, so these are optimised just as the library is.
  target_compile_options(${name}_parts PUBLIC $<$<AND:$<CONFIG:Release>,$<NOT:$<CXX_COMPILER_ID:MSVC>>>:-O2>)
  add_executable(${name} main.cpp platform.cpp watch.cpp ${own_sources})
  target_link_libraries(${name} PRIVATE ${name}_parts)
endfunction()

seam_add_command(seam_cli seam::compiled)
set_target_properties(seam_cli PROPERTIES OUTPUT_NAME seam)

# A package runs on any x86-64 processor, and hands over to a second build where there is AVX2. That one has the version
# in its name, so that no other release's is ever run.
if(CMAKE_SYSTEM_NAME STREQUAL Linux AND CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64 AND (SEAM_INSTALL OR SKBUILD) AND NOT SEAM_NATIVE)
  seam_add_compiled(seam_compiled_avx2)
  target_compile_options(seam_compiled_avx2 PUBLIC -mavx2 -mfma)
  seam_add_command(seam_avx2 seam_compiled_avx2)
  set_target_properties(seam_avx2 PROPERTIES OUTPUT_NAME seam-${seam_VERSION}-avx2)
  file(RELATIVE_PATH avx2_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR}/seam)
  target_compile_definitions(seam_cli PRIVATE SEAM_AVX2_BUILD="${avx2_folder}/seam-${seam_VERSION}-avx2")
endif()
