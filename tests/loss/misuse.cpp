// With any one of these macros defined this must not compile, and the error must name the member.
#include <seam/seam.hpp>

struct Misused {
#if defined(WITHOUT_gradient)
  static seam::Index parameters(seam::Index /*columns*/) { return 1; }
  static double value(const seam::Observation& z, const Eigen::VectorXd& theta) { return z.y * theta[0]; }
#elif !defined(WITHOUT_expand)
  template <seam::Lanes T>
  static seam::Expansion<T> expand(const T& eta, const T& y) {
    const T error = eta - y;
    return {.value = 0.5 * error * error, .slope = error, .curvature = seam::constant<T>(1)};
  }
#endif

#if defined(WRONG_mean)
  double mean(double eta) { return eta; }
#elif defined(WRONG_information)
  static double information(double /*eta*/) { return 1; }
#endif
};

int main() {
  return static_cast<int>(
      seam::detect(Eigen::VectorXd::Ones(9), Eigen::VectorXd::Ones(9), Misused{}).change_points.size());
}
