seam_need_benchmark()
seam_use_flags()

# Every loss with every method, compiled once for all the programs.
add_library(seam_runner STATIC runner.cpp)
target_link_libraries(seam_runner PUBLIC seam::seam)

add_executable(suite suite.cpp real.cpp)
target_link_libraries(suite PRIVATE seam_runner benchmark::benchmark)
if(TARGET seam_reader)
  target_sources(suite PRIVATE reading.cpp)
  target_link_libraries(suite PRIVATE seam_reader)
endif()

foreach(name sample study extensions)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE seam_runner)
endforeach()

# It reads the heap's size from glibc.
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  add_executable(monitor EXCLUDE_FROM_ALL monitor/monitor.cpp)
  target_link_libraries(monitor PRIVATE seam::seam)
endif()

add_executable(mean EXCLUDE_FROM_ALL levels/mean.cpp)
target_link_libraries(mean PRIVATE seam_runner)

add_executable(call EXCLUDE_FROM_ALL python/call.cpp)
target_link_libraries(call PRIVATE seam::compiled)

# The paper's designs under the flags that a user's build may have.
add_custom_target(seam_flags)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT MSVC)
  set(plain_flags -O2 -march=x86-64)
  set(avx2_flags -O2 -march=x86-64-v3)
  set(native_flags -O3 -march=native)
  foreach(name plain avx2 native)
    add_executable(flags_${name} EXCLUDE_FROM_ALL flags.cpp)
    target_link_libraries(flags_${name} PRIVATE seam::seam)
    target_compile_options(flags_${name} PRIVATE ${${name}_flags})
    add_dependencies(seam_flags flags_${name})
  endforeach()
endif()
