// One segment's fit, beside what other packages give for the same numbers.
#include "support/samples.hpp"

namespace {

/// Data from formulas, so that any language can make them again.
struct FormulaData {
  MatrixXd x = MatrixXd(80, 6);
  VectorXd amounts = VectorXd(80);
  VectorXd successes = VectorXd(80);
  VectorXd counts = VectorXd(80);
  VectorXd weights = VectorXd(80);

  FormulaData() {
    for (int i = 0; i < 80; ++i) {
      for (int j = 0; j < 6; ++j) x(i, j) = (j + 1) * std::sin((i + 1) * (j + 1.5) + i * i * 0.1 * (j + 1)) + j;
      const double eta = 0.8 * x(i, 0) - 0.3 * (x(i, 2) - 2);
      const double noise = std::sin(i * i * 1.7);
      amounts[i] = eta + noise;
      successes[i] = eta + 2 * noise > 0 ? 1 : 0;
      counts[i] = std::floor(std::exp(1 + eta + noise));
      weights[i] = 1 + i % 3;
    }
  }

  template <class Loss>
  void check(const Loss& loss, const VectorXd& y, double cost, const std::vector<double>& coefficients,
             const std::vector<double>& errors) const {
    seam::Data data(seam::with_intercept(x.leftCols(3)), y);
    data.set_weights(weights);
    data.set_offset(0.1 * x.col(3));
    const seam::Segment fit = seam::detect(data, loss, {.changes = 0, .dispersion = 2.0}).segments.at(0);
    CHECK(fit.cost == near(cost));
    CHECK(distance(fit.coefficients, vector_of(coefficients)) < 1e-6);
    CHECK(distance(fit.standard_errors, vector_of(errors)) < 1e-6);
    CHECK((fit.converged && !fit.separated && !fit.rank_deficient));
  }

  template <class Loss>
  [[nodiscard]] VectorXd penalised(const VectorXd& y, double lambda) const {
    const seam::Penalised<Loss> loss{.cost = seam::SparseCost::objective, .lambda = [=](double) { return lambda; }};
    return seam::detect(seam::with_intercept(x), y, loss, {.changes = 0}).segments.at(0).coefficients;
  }
};

}  // namespace

// statsmodels 0.15.0: GLM(y, x, family, var_weights, offset).fit(scale=2), with deviance / 4 for the cost.
TEST_CASE("costs, coefficients and standard errors match statsmodels", "[loss]") {
  const FormulaData data;
  data.check(seam::Logistic{}, data.successes, 48.25815009, {0.60428994, 0.96871377, -0.25905609, -0.35530541},
             {0.38027935, 0.36511242, 0.16457453, 0.11884030});
  data.check(seam::Probit{}, data.successes, 48.62593248, {0.27508616, 0.64113406, -0.18059210, -0.22729911},
             {0.22999999, 0.21948599, 0.10156613, 0.07089211});
  data.check(seam::Poisson{}, data.counts, 117.12507815, {1.50079697, 0.98657626, -0.04128847, -0.39131971},
             {0.07649044, 0.07855286, 0.03981985, 0.03137269});
  data.check(seam::Glm{seam::NegativeBinomial(4), seam::LogLink{}}, data.counts, 51.79484374,
             {1.61099116, 1.15425652, -0.10777240, -0.42336389}, {0.11664001, 0.12456400, 0.05956564, 0.04413093});
  data.check(seam::Glm<seam::Gamma, seam::LogLink>{}, data.counts.array() + 0.5, 20.26083970,
             {1.76625571, 1.08546124, -0.13201125, -0.37809954}, {0.16947467, 0.15906822, 0.07710491, 0.05140759});
  data.check(seam::Linear{}, data.amounts, 20.32577609, {0.49359262, 1.07363516, -0.12668369, -0.36928940},
             {0.16947467, 0.15906822, 0.07710491, 0.05140759});
}

// scikit-learn 1.9.1 on standardised columns, with the coefficients scaled back: Lasso(alpha=6 / 80), and
// LogisticRegression(l1_ratio=1, C=1 / 3, solver="saga").
TEST_CASE("penalised coefficients match scikit-learn", "[loss]") {
  const FormulaData data;
  CHECK(distance(data.penalised<seam::Linear>(data.amounts, 6),
                 vector_of({0.51377410, 0.79691546, -0.00346132, -0.28580023, 0, 0, 0})) < 1e-6);
  CHECK(distance(data.penalised<seam::Logistic>(data.successes, 3),
                 vector_of({0.40375179, 0.36990658, -0.05783145, -0.17325163, 0, 0, -0.01485155})) < 1e-6);
}
