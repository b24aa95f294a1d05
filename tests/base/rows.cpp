#include "support/samples.hpp"

using seam::detail::Rows;

TEST_CASE("a copy of the rows shares their columns, and never sees an edit", "[base]") {
  const auto sample = simulated({.rows = 50, .columns = 2});
  const auto rows = static_cast<Rows>(seam::Data(sample.x, sample.y));
  Rows copy = rows;
  copy.y.edit()[3] = 7;
  copy.set_aside(4);
  CHECK(&copy.x[0] == &rows.x[0]);
  CHECK(copy.y[3] == 7);
  CHECK(rows.y[3] == sample.y[3]);
  CHECK(rows.weight(4) == 1);

  const double* const own = &copy.y[0];
  copy.y.divide_by(2);
  CHECK(&copy.y[0] == own);
  copy.x.divide_by(2);
  CHECK(copy.x(5, 1) == sample.x(5, 1) / 2);
  CHECK(rows.x(5, 1) == sample.x(5, 1));
}

TEST_CASE("a search of a mean copies no column, and finds the same in any units", "[base]") {
  Random random(90);
  const auto sample = random_sample(Design::Model::linear, random, 400, 1, 80);
  const auto rows = static_cast<Rows>(seam::Data(sample.x, sample.y));
  const auto model = seam::detail::factory_of(seam::Linear{}).make(rows, {});
  CHECK(&model->rows().x[0] == &rows.x[0]);
  CHECK(&model->rows().y[0] == &rows.y[0]);

  const auto expected = seam::detect(sample.x, sample.y, seam::Linear{});
  for (const double unit : {1e-30, 1e-9, 1e9, 1e30}) {
    const auto found = seam::detect(sample.x, VectorXd(unit * sample.y), seam::Linear{});
    CHECK(found.change_points == expected.change_points);
    CHECK(found.objective == near(expected.objective, 1e-8));
    CHECK(found.autocorrelation == near(expected.autocorrelation, 1e-8));
  }
}

TEST_CASE("an order statistic is that of the sorted values, with or without ties", "[base]") {
  Random random(91);
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<double> values(seam::detail::to_size(1 + random.below(60)));
    for (double& value : values) value = trial % 2 == 0 ? random.normal() : to_double(random.below(1 + trial % 5));
    std::vector<double> sorted = values;
    std::ranges::sort(sorted);
    const std::size_t rank = seam::detail::to_size(random.below(std::ssize(values)));
    REQUIRE(seam::detail::median(values) == (sorted[(sorted.size() - 1) / 2] + sorted[sorted.size() / 2]) / 2);
    REQUIRE(seam::detail::select_rank(values, rank) == sorted[rank]);
  }
}

TEST_CASE("a long series gets the columns that Gram-Schmidt would give it", "[base]") {
  auto sample = simulated({.rows = 70000, .columns = 3});
  sample.x.col(1) *= 1e6;
  auto quick = static_cast<Rows>(seam::Data(sample.x, sample.y));
  Rows careful = quick;
  const auto basis = whiten_by_cholesky(quick, {quick.all(), 2});
  REQUIRE(basis);
  CHECK(basis->to_user.isApprox(whiten_by_gram_schmidt(careful).to_user, 1e-10));
  for (Index row = 0; row < 70000; row += 6999) CHECK(quick.x(row, 2) == near(careful.x(row, 2), 1e-10));

  sample.x.col(2) = sample.x.col(0) + 1e-4 * sample.x.col(2);
  auto nearly_dependent = static_cast<Rows>(seam::Data(sample.x, sample.y));
  CHECK(!whiten_by_cholesky(nearly_dependent, {quick.all(), 2}));
}
