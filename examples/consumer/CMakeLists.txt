# A project of its own that uses seam. Copy this folder, and keep the one branch that you want.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

if(SEAM_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(seam GIT_REPOSITORY ${SEAM_GIT_URL} GIT_TAG ${SEAM_GIT_TAG})
  FetchContent_MakeAvailable(seam)
elseif(SEAM_FOLDER)
  add_subdirectory(${SEAM_FOLDER} seam)
else()
  find_package(seam 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE seam::seam)
