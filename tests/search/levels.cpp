#include "support/samples.hpp"

TEST_CASE("a level's search matches Pelt on long series, flat stretches and far from 0", "[exact][slow]") {
  Random random(86);
  for (int trial = 0; trial < 12; ++trial) {
    auto sample = random_sample(Design::Model::linear, random, 1500, 1, 400);
    sample.y.segment(random.below(1000), 400).setConstant(0.1);
    const seam::Options options{.min_segment = 1 + trial % 3 * random.below(40), .dispersion = 1.0};
    const auto plain = seam::detect(sample.x, sample.y, seam::Linear{}, options, seam::Pelt{});
    REQUIRE(seam::detect(sample.x, sample.y, seam::Linear{}, options).change_points == plain.change_points);
    REQUIRE(seam::detect(sample.x, sample.y.array() + 1e8, seam::Linear{}, options).change_points ==
            plain.change_points);
  }
}

TEST_CASE("a level's search prunes ties, and gives way on a smooth curve", "[exact]") {
  const auto in_closed_form = [](const VectorXd& y, const auto& loss, std::optional<Index> changes = {}) {
    const auto owned = model_for(ones(y.size()), y, loss);
    const auto& model = *owned;
    return search_levels(*model.level_sums(), {.rows = y.size(), .penalty = 10, .changes = changes}, {}, {})
        .has_value();
  };
  VectorXd runs = VectorXd::Zero(9000);
  runs.segment(3000, 3000).setOnes();
  CHECK(in_closed_form(runs, seam::Logistic{}));
  CHECK(in_closed_form(runs, seam::Poisson{}));
  CHECK(in_closed_form(0.3 * runs, seam::Linear{}));
  CHECK(!in_closed_form(VectorXd::LinSpaced(9000, 0, 0.1), seam::Linear{}, 1));
  CHECK(!in_closed_form(1e9 * runs, seam::Linear{}));
}

TEMPLATE_TEST_CASE("a search over blocks gives the optimum over all positions", "[exact]", seam::Linear, seam::Poisson,
                   seam::Logistic) {
  Random random(87);
  int by_blocks = 0;
  for (int trial = 0; trial < 30; ++trial) {
    auto sample = random_sample(model_of<TestType>, random, 6000 + random.below(9), 1, 2500);
    sample.y.segment(random.below(5900), 1 + random.below(40))
        .setConstant(std::same_as<TestType, seam::Linear> ? 3 : 1);
    seam::Data data(sample.x, sample.y);
    if (trial % 3 == 0)
      data.set_weights(VectorXd::NullaryExpr(sample.y.size(), [&] { return to_double(random.below(3)); }));
    const auto model = seam::detail::factory_of(TestType{})
                           .make(static_cast<seam::detail::Rows>(std::move(data)), {.dispersion = 1.0});
    const auto sums = *model->level_sums();
    const seam::detail::Rules rules{
        .rows = sample.y.size(), .min_segment = 1 + trial % 2 * random.below(60), .penalty = to_double(15 + trial)};
    const auto objective = [&](const Changes& changes) {
      for (Index index = 0; index <= std::ssize(changes); ++index)
        REQUIRE(seam::detail::segment_of(changes, index, rules.rows).size() >= rules.min_segment);
      return fitted_to(*model, changes).cost() + rules.penalty * to_double(std::ssize(changes));
    };
    const std::optional<Changes> found = search_blocks(sums, rules, {});
    if (!found) continue;
    ++by_blocks;
    REQUIRE(objective(*found) == near(objective(*best_nodes(sums, rules, seam::detail::Nodes(sums, rules), {})), 1e-6));
  }
  CHECK(by_blocks >= 10);
}

TEST_CASE("thousands of starts can come of age at once, where calm rows follow noisy ones", "[search]") {
  Random random(94);
  VectorXd y = VectorXd::Zero(60000);
  for (Index row = 20000; row < 23000; ++row) y[row] = 5 + 4 * random.normal();
  const seam::Options options{.min_segment = 3000, .dispersion = 1.0};
  CHECK(seam::hausdorff_distance(seam::detect(ones(60000), y, seam::Linear{}, options).change_points, {20000, 23000},
                                 60000) <= 20);
}
