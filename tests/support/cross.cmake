# Debian's header-only packages name /usr/include, which holds the host's C library too. A cross build must not pass it.
list(APPEND CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES /usr/include)
