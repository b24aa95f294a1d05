#include <algorithm>
#include <thread>

#include "support/samples.hpp"

namespace {

template <class Loss, class Method>
void check_thread_counts(const seam::Simulation& sample, const Loss& loss, const Method& method) {
  const auto with = [&](int threads) {
    return seam::detect(sample.x, sample.y, loss, {.confidence = 0.95, .fitted = true, .threads = threads}, method);
  };
  const auto alone = with(1);
  const auto several = with(3);
  CHECK(several.change_points == alone.change_points);
  CHECK(several.objective == alone.objective);
  CHECK(several.lower_bound == alone.lower_bound);
  CHECK(several.fitted == alone.fitted);
  CHECK(std::ranges::equal(several.changes, alone.changes, {}, &seam::Change::high, &seam::Change::high));
}

}  // namespace

TEST_CASE("the answer is the same, to the bit, on any number of threads", "[threads]") {
  Random random(70);
  const auto large = Design::Size::large;
  check_thread_counts(simulated({.model = Design::Model::poisson, .rows = 140000, .columns = 2, .changes = 1}),
                      seam::Poisson{}, seam::Fast{});
  check_thread_counts(random_sample(Design::Model::poisson, random, 34000, 2, 400), seam::Poisson{}, seam::Fast{});
  check_thread_counts(
      simulated({.model = Design::Model::poisson, .rows = 400, .columns = 1, .changes = 1, .size = large}),
      seam::Poisson{}, seam::Pelt{});
  check_thread_counts(random_sample(Design::Model::poisson, random, 1500, 2, 200), seam::Poisson{}, seam::Exact{});
  const auto sparse =
      simulated({.model = Design::Model::lasso, .rows = 280, .columns = 10, .changes = 1, .size = large});
  check_thread_counts(sparse, seam::Lasso{}, seam::Pelt{});
  check_thread_counts(simulated({.model = Design::Model::lasso, .rows = 9000, .columns = 10, .size = large}),
                      seam::Lasso{}, seam::Fast{});
}

TEST_CASE("a threaded search reports progress on the caller's thread, and can be cancelled", "[threads]") {
  const auto sample = simulated({.model = Design::Model::poisson, .rows = 50000, .columns = 2});
  const auto caller = std::this_thread::get_id();
  bool elsewhere = false;
  const auto progress = [&](double share) {
    elsewhere |= std::this_thread::get_id() != caller;
    return share < 0.1;
  };
  CHECK_THROWS_AS(seam::detect(sample.x, sample.y, seam::Poisson{}, {.threads = 3, .progress = progress}),
                  seam::Cancelled);
  CHECK_THROWS_AS(
      seam::detect(sample.x, sample.y, seam::Poisson{}, {.threads = 3, .progress = progress}, seam::Exact{}),
      seam::Cancelled);
  CHECK(!elsewhere);
}

TEST_CASE("a loop with no share of its own repeats the last, and can be cancelled", "[threads]") {
  std::vector<double> shares;
  const std::function<bool(double)> progress = [&](double share) {
    shares.push_back(share);
    return shares.size() < 3;
  };
  const seam::detail::Heartbeat heartbeat(progress);
  seam::detail::Progress(progress).report(0.25);
  const auto loop = [] {
    while (true) (void)seam::detail::filled(1000, 0);
  };
  CHECK_THROWS_AS(loop(), seam::Cancelled);
  CHECK(shares == std::vector(3, 0.25));
}
