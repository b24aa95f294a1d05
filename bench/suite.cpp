// The Google Benchmark suite. A name is method/model/rows/columns/changes.
#include <benchmark/benchmark.h>

#include <array>
#include <functional>
#include <memory>

#include "runner.hpp"

namespace {

using bench::Model;
using seam::Design;
using seam::Index;
using Work = std::function<void(const seam::Simulation&)>;

/// `prepare` does what is not to be timed, and returns what is.
void add_prepared(const std::string& method, const Design& design,
                  const std::function<Work(const seam::Simulation&)>& prepare) {
  const std::string name = seam::detail::message(method, "/", bench::name_of(design.model), "/", design.rows, "/",
                                                 design.columns, "/", design.changes);
  const auto body = [=](benchmark::State& state) {
    const seam::Simulation data = seam::simulate(design);
    const Work work = prepare(data);
    for ([[maybe_unused]] const auto iteration : state) work(data);
  };
  auto* added = benchmark::RegisterBenchmark(name.c_str(), body)->Unit(benchmark::kMillisecond)->UseRealTime();
  // The paper's methods are timed only for the picture. Repetitions give the others' spread.
  if (!method.starts_with("Se")) added->Repetitions(3);
}

void add_search(const std::string& method, const Design& design, const seam::Options& options = {},
                const std::string& suffix = "") {
  add_prepared(method + suffix, design, [=](const seam::Simulation&) {
    return [=](const seam::Simulation& data) {
      benchmark::DoNotOptimize(bench::run(design.model, method, data, options));
    };
  });
}

auto logistic_model(const seam::Simulation& data) {
  return std::make_shared<const seam::detail::LinearModel>(static_cast<seam::detail::Rows>(seam::Data(data.x, data.y)),
                                                           seam::detail::AnyLoss::of(seam::Logistic{}),
                                                           seam::detail::ModelSettings{});
}

/// Sixteen running costs, updated by each row.
void add_update_kernel(Index columns) {
  add_prepared("Update16", {.rows = 100, .columns = columns}, [](const seam::Simulation& sample) {
    return [model = logistic_model(sample)](const seam::Simulation& data) {
      auto costs = seam::detail::running_costs(*model, 10, 1);
      for (Index slot = 0; slot < 16; ++slot) costs.open(0, slot - 1);
      costs.extend(data.x.rows());
      benchmark::DoNotOptimize(costs.cost(0));
    };
  });
}

/// One vectorised Newton fit of the whole series, with its columns whitened beforehand.
void add_newton_fit(const Design& design) {
  add_prepared("Newton", design, [](const seam::Simulation& sample) {
    return [model = logistic_model(sample)](const seam::Simulation& data) {
      auto fitter = model->fitter();
      benchmark::DoNotOptimize(fit_rows(fitter, {0, data.x.rows()}));
    };
  });
}

/// The products of a Hessian whose rows are in the cache, and as many that read no memory at all.
void add_hessian_kernel() {
  constexpr Design design{.rows = 1024, .columns = 50};
  add_prepared("Hessian", design, [](const seam::Simulation& sample) {
    return [model = logistic_model(sample), sums = seam::detail::Quadratic()](const seam::Simulation& data) mutable {
      seam::detail::Tile tile{};
      tile.curvature.fill(1);
      sums.reset(data.coefficients.col(0));
      for (tile.rows = {0, seam::detail::tile_rows}; tile.rows.size() > 0;
           tile.rows = tile_at(tile.rows.end, model->rows().all()))
        accumulate(tile, model->rows().x, sums);
      benchmark::DoNotOptimize(sums);
    };
  });
  add_prepared("Peak", design, [](const seam::Simulation&) {
    return [](const seam::Simulation& data) {
      using seam::detail::Register;
      constexpr Index chains = 12;
      const Register factor = Register::all(data.x(0, 0));
      std::array<Register, chains> sums{};
      seam::detail::unrolled<chains>([&](auto k) { sums[k] = Register::all(data.x(Index{k}, 0)); });
      for (Index left = data.x.size() * (data.x.cols() + 1) / 2; left > 0; left -= chains * Register::size)
        seam::detail::unrolled<chains>([&](auto k) { sums[k].add_product(factor, factor); });
      seam::detail::unrolled<chains>([&](auto k) { benchmark::DoNotOptimize(sums[k].sum()); });
    };
  });
}

void add_methods_side_by_side() {
  for (const Model model : {Model::logistic, Model::poisson, Model::linear, Model::lasso}) {
    const Index columns = model == Model::lasso ? 50 : 5;
    for (const char* method : {"Fast", "Pelt", "SeN", "SeGD"}) {
      add_search(method, {.model = model, .columns = columns});
      for (const Index rows : {375, 750}) {
        if (model == Model::logistic) add_search(method, {.rows = rows});
      }
    }
  }
  for (const char* method : {"Fast", "Pelt"}) {
    for (const Index changes : {0, 1, 5}) add_search(method, {.changes = changes});
    for (const Index columns : {1, 3}) add_search(method, {.columns = columns});
  }
}

void add_long_series() {
  for (const Index rows : {15000, 100000, 1000000}) add_search("Fast", {.rows = rows});
  for (const Index changes : {0, 5}) add_search("Fast", {.rows = 100000, .changes = changes});
  for (const Index changes : {0, 5, 1000}) {
    const Design design{.rows = 1000000, .changes = changes};
    add_newton_fit(design);
    add_search("Fast", design);
    add_search("Fast", design, {.threads = 2}, "TwoThreads");
  }
  add_search("Fast", {.rows = 10000000, .changes = 5});
  add_search("Fast", {.rows = 100000, .columns = 50, .changes = 5});
  const Design wide{.rows = 60000, .columns = 50, .size = Design::Size::large};
  add_newton_fit(wide);
  add_search("Fast", wide);
  const Design sparse{.model = Model::lasso, .rows = 1000, .columns = 3000, .size = Design::Size::large, .support = 6};
  add_search("Fast", sparse);
  add_search("Fast", sparse, {.changes = 0}, "NoChange");
  for (const Index rows : {15000, 150000}) add_search("Fast", {.model = Model::lasso, .rows = rows, .columns = 50});
}

void add_proofs() {
  for (const Index changes : {0, 1, 3, 5}) add_search("Exact", {.changes = changes});
  for (const Index rows : {15000, 150000}) add_search("Exact", {.rows = rows});
  add_search("Exact", {.rows = 1000000, .changes = 5});
}

/// One column of responses, whose level steps by 1 at each change.
void add_levels() {
  const auto add = [](const std::string& method, const Design& design) {
    add_prepared(method + "Level", design, [=](const seam::Simulation&) {
      seam::Simulation level{.x = Eigen::MatrixXd::Ones(design.rows, 1), .y = Eigen::VectorXd(design.rows)};
      seam::detail::Random random(design.seed);
      for (Index row = 0; row < design.rows; ++row) {
        const double eta = seam::detail::to_double(row * (design.changes + 1) / design.rows % 2);
        level.y[row] = seam::detail::draw_response(design.model, eta, random);
      }
      return [=](const seam::Simulation&) { benchmark::DoNotOptimize(bench::run(design.model, method, level)); };
    });
  };
  for (const Index changes : {5, 1000}) {
    for (const Model model : {Model::linear, Model::poisson, Model::logistic})
      add("Fast", {.model = model, .rows = 1000000, .columns = 1, .changes = changes});
    add("Auto", {.model = Model::linear, .rows = 1000000, .columns = 1, .changes = changes});
  }
  for (const char* method : {"Fast", "Auto"})
    add(method, {.model = Model::linear, .rows = 10000, .columns = 1, .changes = 5});
}

void add_counts_and_paths() {
  for (const Index changes : {5, 10}) {
    const Design design{.rows = 100000, .changes = changes};
    if (changes == 10) add_search("Fast", design);
    add_search("Fast", design, {.changes = 10}, "ExactlyTen");
    add_prepared("FastPath", design, [](const seam::Simulation&) {
      return [](const seam::Simulation& data) {
        benchmark::DoNotOptimize(seam::penalty_path(data.x, data.y, seam::Logistic{}, 25, 2000));
      };
    });
  }
}

}  // namespace

int main(int count, char** arguments) {
  for (const Index columns : {1, 5, 20}) add_update_kernel(columns);
  add_hessian_kernel();
  add_methods_side_by_side();
  add_long_series();
  add_proofs();
  add_levels();
  add_counts_and_paths();
  benchmark::Initialize(&count, arguments);
  benchmark::RunSpecifiedBenchmarks();
}
