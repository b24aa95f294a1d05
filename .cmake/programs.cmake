# The flags of the project's own programs. None of them reaches a project that uses seam::seam, or a fetched library.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Applies to the targets that the calling folder adds from here on.
function(seam_use_flags)
  if(NOT MSVC)
    add_compile_options(-Wall -Wextra -Wconversion -Wshadow)
  endif()
  if(SEAM_NATIVE)
    include(CheckCXXCompilerFlag)
    check_cxx_compiler_flag(-march=native SEAM_HAS_MARCH_NATIVE)
    if(SEAM_HAS_MARCH_NATIVE)
      add_compile_options(-march=native)
    endif()
    # GCC 12 warns of its own AVX-512 intrinsics (GCC bug 105593).
    if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
      add_compile_options(-Wno-maybe-uninitialized -Wno-uninitialized)
    endif()
  endif()
endfunction()
