include(CMakeFindDependencyMacro)
find_dependency(Threads)

if(NOT TARGET Eigen3::Eigen)
  # Asking for 3.4 would reject Eigen 5.
  find_dependency(Eigen3 NO_MODULE)
  if(Eigen3_VERSION VERSION_LESS 3.4)
    set(seam_FOUND FALSE)
    set(seam_NOT_FOUND_MESSAGE "seam needs Eigen 3.4 or later, and found ${Eigen3_VERSION}")
    return()
  endif()
endif()

include(${CMAKE_CURRENT_LIST_DIR}/seam-targets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/compiled.cmake)
