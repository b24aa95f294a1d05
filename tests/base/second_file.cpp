// Compiled apart from the other tests, so that linking them shows that no header defines anything twice.
#include <seam/seam.hpp>
