#pragma once

// CMakeLists.txt reads the project's version from these three lines.
#define SEAM_VERSION_MAJOR 0
#define SEAM_VERSION_MINOR 2
#define SEAM_VERSION_PATCH 0

/// One number that rises with every release: 1.2.3 is 10203.
#define SEAM_VERSION (SEAM_VERSION_MAJOR * 10000 + SEAM_VERSION_MINOR * 100 + SEAM_VERSION_PATCH)
