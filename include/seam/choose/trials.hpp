#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "seam/analysis/solve.hpp"
#include "seam/loss/joint.hpp"
#include "seam/loss/logistic.hpp"
#include "seam/loss/poisson.hpp"

namespace seam::detail {

/// Calls `work` with the recipe of a loss.
template <class Work>
auto with_recipe(Choice::Loss loss, Work work) {
  // The choice depends on `Work`, so that only the users of `Auto` compile these models.
  const auto of = []<Loss L>(const L& named, const Work& /*work*/) { return recipe_of(named); };
  if (loss == Choice::Loss::mean_var) return work(of(MeanVar{}, work));
  if (loss == Choice::Loss::multi_linear) return work(of(MultiLinear{}, work));
  if (loss == Choice::Loss::poisson) return work(of(Poisson{}, work));
  return work(loss == Choice::Loss::logistic ? of(Logistic{}, work) : of(Linear{}, work));
}

/// A model, its answer, and how well that explains the rows. The lowest score is the best.
struct Trial {
  Choice choice;
  Report report;
  double score = never;

  [[nodiscard]] double correlation() const { return report.signs.moments.correlation(); }
};

/// Runs and scores the models that `Auto` chooses among. It is a template so that only its users compile it.
template <Method M>
class Trials {
 public:
  Trials(const Rows& rows, Options given, Progress& progress)
      : rows_(rows), given_(std::move(given)), level_(rows.is_level()), progress_(progress) {}

  /// Short series raise false alarms at their own log n.
  [[nodiscard]] double log_rows() const { return std::log(real((std::max)(rows_.count, Index{50}))); }

  /// The model, with the settings that the user left open.
  [[nodiscard]] Choice plan(Choice::Loss loss, bool trend) const {
    Choice choice{loss, given_};
    Options& options = choice.options;
    options.trend = trend;
    const bool spread = loss == Choice::Loss::mean_var;
    if (!level_) return choice;
    if (!options.penalty.given()) options.penalty = (coefficients(choice) + 1) * log_rows() / 2 + surcharge(trend);
    const Index shortest = trend ? 5 : 3;
    if (!options.min_segment) options.min_segment = (std::min)(rows_.count, spread ? Index{10} : shortest);
    return choice;
  }

  /// Whether the rows are enough for the model, and for any number of changes that was asked for.
  [[nodiscard]] bool has_room(const Choice& choice) const {
    const Index columns = rows_.x.cols() + 1;
    const std::vector<bool> cuts = allowed_cuts(given_, rows_.count);
    const Rules rules{.rows = rows_.count,
                      .min_segment = choice.options.min_segment.value_or(default_min_segment(columns + 1)),
                      .cuts = cuts.empty() ? nullptr : &cuts};
    const Index least = choice.loss == Choice::Loss::mean_var ? 2 * rules.min_segment : columns + 4;
    return rows_.count >= least && (!given_.changes || *given_.changes <= size_of(rules.densest()));
  }

  [[nodiscard]] Trial without_changes(Choice choice) const {
    choice.options.changes = 0;
    return scored(choice, search(choice, given_.dispersion));
  }

  [[nodiscard]] Trial at_dispersion(const Choice& choice, std::optional<double> dispersion) const {
    return scored(choice, search(choice, dispersion));
  }

  /// At the user's dispersion, or else at the long-run one that `start` leads to.
  [[nodiscard]] Trial settled(const Choice& choice, const Trial& start) const {
    if (given_.dispersion) return at_dispersion(choice, given_.dispersion);
    const bool searched = start.choice.options.changes == choice.options.changes;
    return scored(choice,
                  settle_long_run(start.report, searched, least_dispersion(rows_, choice.loss == Choice::Loss::linear),
                                  [&](std::optional<double> dispersion) { return search(choice, dispersion); }));
  }

 private:
  [[nodiscard]] double coefficients(const Choice& choice) const {
    const Index each =
        rows_.x.cols() + (choice.options.trend ? 1 : 0) + (choice.loss == Choice::Loss::mean_var ? 1 : 0);
    return real(each * rows_.responses());
  }

  /// With BIC alone, about one level series in ten shows a false change. A change of slope pays enough already.
  [[nodiscard]] double surcharge(bool trend) const { return level_ && !trend ? 1 : 0; }

  [[nodiscard]] Report search(const Choice& choice, std::optional<double> dispersion) const {
    Options options = choice.options;
    options.dispersion = dispersion;
    options.long_run = true;
    options.confidence.reset();
    return with_recipe(choice.loss, [&](const auto& recipe) {
      return solve_once(rows_, recipe, options, M{}, progress_.next_round());
    });
  }

  /// BIC, with the variance and a lag-1 correlation fitted to the residuals.
  [[nodiscard]] Trial scored(Choice choice, Report report) const {
    const Segmentation& found = report.found;
    const double rows = report.signs.moments.count * real(rows_.responses());
    double cost = 0;
    double log_deviations = 0;
    for (const Segment& segment : found.segments) {
      cost += segment.cost * found.dispersion;
      for (Index row = segment.begin; row < segment.end && segment.deviation > 0; ++row)
        log_deviations += rows_.weight(row) > 0 ? std::log(segment.deviation) : 0;
    }
    const bool spread = choice.loss == Choice::Loss::mean_var;
    const bool measured = choice.loss == Choice::Loss::linear;
    const double least = least_dispersion(rows_, measured || spread) + 1e-300;
    const double variance = spread ? std::exp(2 * log_deviations / rows) : 2 * cost / rows;
    const bool several = rows_.responses() > 1;
    const double correlation =
        several ? std::clamp(found.autocorrelation, 0.0, 0.99) : report.signs.moments.correlation();
    const double fresh = variance * (1 - correlation * correlation);
    // Counts are never less noisy than chance makes them.
    const double misfit = measured || spread || several || fresh > 1 ? std::log((std::max)(fresh, least)) : fresh - 1;
    const double changes = real(size_of(found.change_points));
    const double each = coefficients(choice);
    const double score = rows * misfit / 2 + (each * (changes + 1) + changes) * log_rows() / 2 +
                         changes * surcharge(choice.options.trend) +
                         (several ? report.cost_of_units * found.dispersion : 0);
    choice.options.dispersion = found.dispersion;
    return {std::move(choice), std::move(report), score};
  }

  const Rows& rows_;
  Options given_;
  bool level_;
  Progress& progress_;
};

}  // namespace seam::detail
