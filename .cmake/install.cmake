include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_DATADIR}/cmake/seam)
install(DIRECTORY include/seam DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES LICENSE README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(TARGETS seam EXPORT seam)
install(EXPORT seam NAMESPACE seam:: FILE seam-targets.cmake DESTINATION ${package_folder})

# Every release keeps the interface of those before it.
write_basic_package_version_file(${PROJECT_BINARY_DIR}/seam-config-version.cmake COMPATIBILITY AnyNewerVersion
                                 ARCH_INDEPENDENT)
install(FILES .cmake/seam-config.cmake .cmake/compiled.cmake .cmake/compiled.cpp ${PROJECT_BINARY_DIR}/seam-config-version.cmake
        DESTINATION ${package_folder})

file(RELATIVE_PATH includes_from_pc ${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(.cmake/seam.pc.in seam.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/seam.pc DESTINATION ${CMAKE_INSTALL_DATADIR}/pkgconfig)

if(TARGET seam_cli)
  install(TARGETS seam_cli)
endif()
if(TARGET seam_avx2)
  install(TARGETS seam_avx2 DESTINATION ${CMAKE_INSTALL_LIBEXECDIR}/seam)
endif()

# A package runs on other machines, so a build for this one's processor makes none.
if(PROJECT_IS_TOP_LEVEL AND NOT SEAM_NATIVE)
  set(CPACK_GENERATOR TGZ)
  find_program(SEAM_SHLIBDEPS dpkg-shlibdeps)
  if(SEAM_SHLIBDEPS)
    list(APPEND CPACK_GENERATOR DEB)
  endif()
  set(CPACK_PACKAGE_CONTACT "The seam authors")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev (>= 3.4)")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  include(CPack)
endif()
