#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

#include "seam/analysis/report.hpp"
#include "seam/core/progress.hpp"
#include "seam/method/concepts.hpp"
#include "seam/model/make_model.hpp"
#include "seam/search/proof.hpp"

namespace seam::detail {

/// Settles every default, and calls `work(model, rules)`.
template <Loss L, class Work>
auto with_problem(Rows rows, const L& loss, const Options& options, Work work) {
  const Index count = rows.count;
  const auto model = make_model(std::move(rows), loss, options);
  const std::vector<bool> cuts = allowed_cuts(options, count);
  return work(model, make_rules(options, count, model.parameters(), model.min_segment(), cuts));
}

/// The report has fitted the segments afresh. If it did worse than the search, its answer is not the one proved.
inline void add_proof(const Proof& proof, Segmentation& found) {
  if (proof.gap >= never) return;
  found.lower_bound = (std::min)(found.objective, proof.objective) - proof.gap;
  found.optimal = proof.optimal && found.objective <= proof.objective + proof.gap;
}

/// One search and its report.
template <Loss L, Method M>
Report solve_once(Rows rows, const L& loss, const Options& options, const M& method, Progress progress) {
  return with_problem(std::move(rows), loss, options, [&](const auto& model, const Rules& rules) {
    if constexpr (requires { prove(model, rules, method, progress); }) {
      const Proof proof = prove(model, rules, method, progress);
      Report made = report(model, rules, options, proof.changes);
      add_proof(proof, made.found);
      return made;
    } else {
      return report(model, rules, options, rules.changes == 0 ? Positions() : search(model, rules, method, progress));
    }
  });
}

/// Searches at a dispersion, or at the model's own estimate.
using SearchAt = std::function<Report(std::optional<double>)>;

/// Searches again with the dispersion that each answer calls for, until that stands. Unless `last` was `searched`, it
/// is the fit with no change, and its variance is the start. From a lower one, the changes absorb the correlation and
/// it is never seen.
inline Report settle_long_run(Report last, bool searched, double least, const SearchAt& search_at) {
  constexpr int most_rounds = 12;
  // Less than the sampling error of the estimate on any but a very long series.
  constexpr double settled = 0.05;
  std::vector<double> tried;
  if (searched) tried.push_back(last.found.dispersion);
  for (int round = 0; round < most_rounds; ++round) {
    const double next = tried.empty() ? last.short_run : last.long_run;
    // An exact fit leaves no noise to measure.
    if (next <= least) return tried.empty() ? search_at(std::nullopt) : last;
    if (std::any_of(tried.begin(), tried.end(), [&](double old) { return std::abs(next / old - 1) < settled; })) break;
    tried.push_back(next);
    last = search_at(next);
  }
  return last;
}

/// Below this, a dispersion is rounding error.
inline double least_dispersion(const Rows& rows, bool in_noise_units) {
  return in_noise_units ? std::pow(least_deviation(rows), 2) : 0;
}

/// The loss that gives the rows their means.
template <Loss L>
auto mean_loss(const L& loss) {
  if constexpr (PenalisedLoss<L>) {
    return loss.loss;
  } else {
    return loss;
  }
}

template <Loss L>
double long_run_of(const Rows& rows, const L& loss, Options options, const SearchAt& search_at) {
  require(!GeneralLoss<L>, "the long-run dispersion needs a loss of the linear predictor");
  options.changes = 0;
  options.confidence.reset();
  const Report whole = with_problem(
      rows, loss, options, [&](const auto& model, const Rules& rules) { return report(model, rules, options, {}); });
  const double least = least_dispersion(rows, in_noise_units<decltype(mean_loss(loss))>);
  return settle_long_run(whole, false, least, search_at).found.dispersion;
}

/// What is settled before the search proper.
struct Prepared {
  Rows rows;
  Options options;
  std::vector<Index> outliers{};
  bool raw_exposure = false;
  bool correlation_allowed_for = false;

  /// Adds what the search itself knows nothing of.
  [[nodiscard]] Segmentation complete(Segmentation found) const {
    found.outliers = outliers;
    if (correlation_allowed_for)
      std::erase_if(found.warnings,
                    [](const Warning& warning) { return warning.kind == Warning::Kind::autocorrelated; });
    if (raw_exposure) {
      found.warnings.push_back(
          {Warning::Kind::raw_exposure,
           "the offset looks like an exposure whose log was not taken, and if so the answer is wrong"});
    }
    return found;
  }
};

/// Checks the options, and carries out `outliers` and `long_run`.
template <Loss L, Method M>
Prepared prepare(Rows given, const L& loss, const Options& options, const M& method, Progress& progress) {
  validate(options, given.count);
  Prepared made{.rows = std::move(given), .options = options, .correlation_allowed_for = options.long_run};
  const bool log_link = std::abs(mean_at(mean_loss(loss), 1) - std::numbers::e) < 1e-9;
  require(log_link || !made.rows.has_exposure, "an exposure needs a loss with a log link, such as Poisson");
  made.raw_exposure = log_link && is_raw_exposure(made.rows);
  if (options.outliers) made.outliers = set_outliers_aside(made.rows, loss);
  if (!options.long_run) return made;
  Options trial = options;
  trial.confidence.reset();
  made.options.dispersion = long_run_of(made.rows, loss, options, [&](std::optional<double> dispersion) {
    trial.dispersion = dispersion;
    return solve_once(made.rows, loss, trial, method, progress.next_round());
  });
  made.options.long_run = false;
  return made;
}

}  // namespace seam::detail
