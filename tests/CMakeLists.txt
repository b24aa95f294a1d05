seam_need_catch()
seam_use_flags()
add_custom_target(seam_tests)
set(SEAM_TEST_FILTER "" CACHE STRING "Narrows the library's tests, as ~[slow] does")

# Catch2 3 brings its own main, and Catch2 2 compiles one.
add_library(seam_catch STATIC support/main.cpp)
target_include_directories(seam_catch PUBLIC . ../examples)
if(TARGET Catch2::Catch2WithMain AND Catch2_VERSION VERSION_GREATER_EQUAL 3)
  target_link_libraries(seam_catch PUBLIC Catch2::Catch2WithMain)
else()
  target_link_libraries(seam_catch PUBLIC Catch2::Catch2)
endif()

# seam_add_tests(NAME SOURCES ... [LINK ...] [TAGS ...]): one program, with a test for each tag or one for all.
function(seam_add_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LINK;TAGS")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE seam_catch ${arg_LINK})
  add_dependencies(seam_tests ${name})
  foreach(tag ${arg_TAGS})
    add_test(NAME ${tag} COMMAND ${name} [${tag}]${SEAM_TEST_FILTER})
  endforeach()
  if(NOT arg_TAGS)
    add_test(NAME ${name} COMMAND ${name})
  endif()
endfunction()

# The files share most of their template instances, so they are compiled as one.
file(GLOB library_sources CONFIGURE_DEPENDS *.cpp base/*.cpp loss/*.cpp fit/*.cpp model/*.cpp search/*.cpp infer/*.cpp
                                            pipeline/*.cpp table/*.cpp choose/*.cpp monitor/*.cpp released/*.cpp)
list(FILTER library_sources EXCLUDE REGEX "(fast_math|eigen_settings|misuse)\\.cpp$")
seam_add_tests(library_tests SOURCES ${library_sources} LINK seam::compiled
               TAGS base loss fit model search exact threads infer pipeline table choose monitor cases properties released)
set_target_properties(library_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(base/second_file.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# All that the thread sanitizer needs.
if(CMAKE_CXX_FLAGS MATCHES "sanitize=thread")
  seam_add_tests(thread_tests SOURCES search/threads.cpp LINK seam::seam)
endif()

if(NOT MSVC)
  # The tests take far longer to compile than to run.
  target_compile_options(seam_catch PRIVATE -O0 -fno-sanitize=all)
  target_compile_options(library_tests PRIVATE $<$<CONFIG:Release>:-O2>)

  seam_add_tests(fast_math_tests SOURCES base/fast_math.cpp LINK seam::seam)
  target_compile_options(fast_math_tests PRIVATE -ffast-math -O2)

  seam_add_tests(eigen_settings_tests SOURCES base/eigen_settings.cpp LINK seam::seam)
  target_compile_options(eigen_settings_tests PRIVATE -O0 -UNDEBUG -Wno-conversion)
  set_tests_properties(eigen_settings_tests PROPERTIES TIMEOUT 120)

  get_target_property(eigen_folders Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
  foreach(fault WITHOUT_expand WITHOUT_gradient WRONG_mean WRONG_information)
    string(REGEX REPLACE ".*_" "" member ${fault})
    add_test(NAME loss_${fault}
             COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only -D${fault} -I${PROJECT_SOURCE_DIR}/include
                     "-I$<JOIN:${eigen_folders},;-I>" ${CMAKE_CURRENT_SOURCE_DIR}/loss/misuse.cpp COMMAND_EXPAND_LISTS)
    set_tests_properties(loss_${fault} PROPERTIES PASS_REGULAR_EXPRESSION "error[^\n]*the loss( lacks:|'s)[^\n]* ${member}\\(")
  endforeach()

  # seam::compiled links into a shared library, but not with code that aligns Eigen's arrays otherwise.
  foreach(name shared_library other_alignment)
    add_library(${name} SHARED EXCLUDE_FROM_ALL base/second_file.cpp)
    target_link_libraries(${name} PRIVATE seam::compiled)
  endforeach()
  add_dependencies(seam_tests shared_library)
  if(CMAKE_SYSTEM_NAME STREQUAL Linux AND NOT CMAKE_CXX_FLAGS MATCHES "sanitize")
    target_compile_definitions(other_alignment PRIVATE EIGEN_MAX_ALIGN_BYTES=128)
    target_link_options(other_alignment PRIVATE -Wl,--no-undefined)
    add_test(NAME other_alignment COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target other_alignment)
    set_tests_properties(other_alignment PROPERTIES PASS_REGULAR_EXPRESSION "undefined[^\n]*needs_the_same_vector_flags")
  endif()
endif()

if(SEAM_BUILD_EXAMPLES)
  add_dependencies(seam_tests seam_examples)
  seam_add_tests(reader_tests SOURCES reader/reader.cpp LINK seam_reader)

  find_package(Python3 3.9 COMPONENTS Interpreter)
  if(Python3_FOUND)
    foreach(name files forms exports times order whole auto sizes account gate history shapes regimes outcomes models options output real_data examples released watch state)
      add_test(NAME command_${name} COMMAND Python3::Interpreter -B -m unittest test_${name}
               WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/cli)
      set_tests_properties(command_${name} PROPERTIES ENVIRONMENT "SEAM_PROGRAMS=$<TARGET_FILE_DIR:seam_cli>;PYTHONPATH=../monitor:../verdicts"
                                                      SKIP_REGULAR_EXPRESSION "OK \\(skipped=")
    endforeach()
    if(SEAM_BUILD_PYTHON)
      add_dependencies(seam_tests seam_python)
      add_test(NAME python COMMAND ${Python_EXECUTABLE} -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/python
                                   ${CMAKE_CURRENT_SOURCE_DIR}/released)
      set_tests_properties(python PROPERTIES COST 90 ENVIRONMENT
                           "SEAM_PROGRAMS=$<TARGET_FILE_DIR:seam_cli>;PYTHONPATH=${PROJECT_BINARY_DIR}/examples/python")
    endif()
    # The longest test starts first.
    set_tests_properties(command_real_data PROPERTIES COST 100)
  endif()
endif()
