# seam::compiled holds the run-time path, which needs every loss. It is built only for a project that links it, and with
# that project's flags. The installed package includes this file too.
function(seam_add_compiled name)
  add_library(${name} STATIC EXCLUDE_FROM_ALL ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/compiled.cpp)
  target_link_libraries(${name} PUBLIC seam::seam)
  target_compile_definitions(${name} INTERFACE SEAM_COMPILED)
  # No shared library that holds it replaces its functions, so they may still be inlined.
  target_compile_options(${name} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
  # The kernels are written in SIMD packs, so -O3 adds much to the build's time and little to the search's speed.
  target_compile_options(${name} PRIVATE $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU,Clang,AppleClang>>:-O2>)
  set_target_properties(${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF POSITION_INDEPENDENT_CODE ON)
endfunction()

if(NOT TARGET seam_compiled)
  seam_add_compiled(seam_compiled)
  add_library(seam::compiled ALIAS seam_compiled)
endif()
