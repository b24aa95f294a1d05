#include "support/samples.hpp"

namespace {

/// The gamma loss with a log link, with no `information`.
struct BareGamma {
  static constexpr seam::Dispersion dispersion = seam::Dispersion::pearson;

  template <seam::Lanes T>
  static seam::Expansion<T> expand(const T& eta, const T& y) {
    const T ratio = y * seam::exp(T(-eta));
    return {.value = eta + ratio, .slope = 1.0 - ratio, .curvature = ratio};
  }

  static double saturated(double y) { return std::log(y) + 1; }
  static double mean(double eta) { return std::exp(eta); }
};

}  // namespace

TEST_CASE("a loss without information gets the answer of one with it", "[loss]") {
  Random random(93);
  VectorXd y(900);
  for (Index row = 0; row < 900; ++row) y[row] = -std::log1p(-random.uniform()) * (row < 500 ? 2 : 9);
  const auto bare = seam::detect(ones(900), y, BareGamma{});
  const auto whole = seam::detect(ones(900), y, seam::Glm<seam::Gamma, seam::LogLink>{});
  CHECK(bare.change_points == whole.change_points);
  CHECK(std::abs(bare.dispersion / whole.dispersion - 1) < 0.01);
  CHECK(std::abs(bare.segments[0].standard_errors[0] / whole.segments[0].standard_errors[0] - 1) < 0.01);
}
