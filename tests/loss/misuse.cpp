// With either macro defined this must not compile, and the error must name the missing method.
#include <seam/seam.hpp>

struct Incomplete {
#ifndef WITHOUT_expand
  static seam::Index parameters(seam::Index /*columns*/) { return 1; }
  static double value(const seam::Observation& z, const Eigen::VectorXd& theta) { return z.y * theta[0]; }
#endif
};

int main() {
#if defined(WITHOUT_expand) || defined(WITHOUT_gradient)
  seam::detect(Eigen::VectorXd::Ones(9), Eigen::VectorXd::Ones(9), Incomplete{});
#endif
}
