// The kernels of a fit, beside plain arithmetic.
#include "support/samples.hpp"

using seam::detail::ByColumns;
using seam::detail::span_of;

TEST_CASE("a sum of columns is the matrix product, for any number of rows and of zeros", "[fit]") {
  Random random(92);
  for (int trial = 0; trial < 200; ++trial) {
    const Index rows = 8 * (1 + random.below(16));
    const ByColumns x =
        ByColumns::NullaryExpr(rows + random.below(5), random.below(40), [&] { return random.normal(); });
    const VectorXd factors =
        VectorXd::NullaryExpr(x.cols(), [&] { return random.below(3) == 0 ? 0 : random.normal(); });
    VectorXd sums = VectorXd::Ones(rows);
    VectorXd expected = sums * (trial % 2);
    for (Index j = 0; j < x.cols(); ++j) expected -= factors[j] * x.col(j).head(rows);
    seam::detail::combine_columns(trial % 2 == 0 ? nullptr : sums.data(), -1, span_of(factors), x.data(), x.rows(),
                                  rows, sums.data());
    REQUIRE(distance(sums, expected) < 1e-12);
  }
}

TEST_CASE("one factorisation solves a system of any size, after one of any other", "[fit]") {
  Random random(93);
  seam::detail::Cholesky cholesky;
  for (int trial = 0; trial < 100; ++trial) {
    const Index size = 1 + random.below(20);
    ByColumns a = ByColumns::Identity(size, size);
    for (Index k = 0; k < size; ++k) {
      const VectorXd v = VectorXd::NullaryExpr(size, [&] { return random.normal(); });
      for (Index j = 0; j < size; ++j) a.col(j) += v[j] * v;
    }
    const VectorXd expected = VectorXd::NullaryExpr(size, [&] { return random.normal(); });
    VectorXd b;
    seam::detail::multiply(a, expected, b);
    const double form = b.dot(expected);
    cholesky.factor(a);
    REQUIRE(cholesky.solve(b) == near(form, 1e-9 * (1 + form)));
    REQUIRE(distance(b, expected) < 1e-9);
  }
}
