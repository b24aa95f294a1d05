#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "seam/choose/losses.hpp"

namespace seam::detail {

/// A model, its answer, and how well that explains the rows. The lowest score is the best.
struct Trial {
  Spec choice;
  Fit report;
  Signs signs;
  DispersionEstimates estimates;
  double score = never;

  [[nodiscard]] double correlation() const { return signs.moments.correlation(); }
};

/// Runs and scores the models that `Auto` chooses among. It is a template so that only its users compile it.
template <Method M>
class Trials {
 public:
  Trials(const Rows& rows, Spec given, Context& context)
      : rows_(rows), given_(std::move(given)), level_(rows.is_level()), context_(context) {}

  /// Short series raise false alarms at their own log n.
  [[nodiscard]] double log_rows() const { return std::log(real((std::max)(rows_.count, Index{50}))); }

  /// The model, with the settings that the user left open.
  [[nodiscard]] Spec plan(Spec::Model loss, bool trend) const {
    Spec choice = given_;
    choice.model = loss;
    Spec& options = choice;
    options.trend = trend;
    const bool spread = loss == Spec::Model::meanvar;
    if (!level_) return choice;
    if (!options.penalty.given()) options.penalty = (coefficients(choice) + 1) * log_rows() / 2 + surcharge(trend);
    const Index shortest = trend ? 5 : 3;
    if (!options.min_segment) options.min_segment = (std::min)(rows_.count, spread ? Index{10} : shortest);
    return choice;
  }

  /// Whether the rows are enough for the model, and for any number of changes that was asked for.
  [[nodiscard]] bool has_room(const Spec& choice) const {
    const Index columns = rows_.x.cols() + 1;
    const std::vector<bool> cuts = rows_.cuts;
    const Rules rules{.rows = rows_.count,
                      .min_segment = choice.min_segment.value_or(default_min_segment(columns + 1)),
                      .cuts = cuts.empty() ? nullptr : &cuts};
    const Index least = choice.model == Spec::Model::meanvar ? 2 * rules.min_segment : columns + 4;
    return rows_.count >= least && (!given_.changes || *given_.changes <= size_of(rules.densest()));
  }

  [[nodiscard]] Trial without_changes(Spec choice) const {
    choice.changes = 0;
    return scored(search(choice, given_.dispersion));
  }

  [[nodiscard]] Trial at_dispersion(const Spec& choice, std::optional<double> dispersion) const {
    return scored(search(choice, dispersion));
  }

  /// At the user's dispersion, or else at the long-run one that `start` leads to.
  [[nodiscard]] Trial settled(const Spec& choice, const Trial& start) const {
    if (given_.dispersion) return at_dispersion(choice, given_.dispersion);
    Trial last = start;
    const bool searched = start.choice.changes == choice.changes;
    const double least = least_dispersion(rows_, choice.model == Spec::Model::linear && rows_.responses() == 1);
    const double first = searched ? start.report.found.dispersion : start.estimates.short_run;
    iterate_dispersion(first, least, [&](std::optional<double> dispersion) {
      if (!searched || dispersion != first) last = search(choice, dispersion);
      return last.estimates.long_run;
    });
    return scored(std::move(last));
  }

 private:
  [[nodiscard]] double coefficients(const Spec& choice) const {
    const Index each = rows_.x.cols() + (choice.trend ? 1 : 0) + (choice.model == Spec::Model::meanvar ? 1 : 0);
    return real(each * rows_.responses());
  }

  /// With BIC alone, about one level series in ten shows a false change. A change of slope pays enough already.
  [[nodiscard]] double surcharge(bool trend) const { return level_ && !trend ? 1 : 0; }

  [[nodiscard]] Trial search(Spec choice, std::optional<double> dispersion) const {
    choice.dispersion = dispersion;
    const auto segmenter = chosen_engine(M{}, rows_, choice).segmenter(rows_, choice, context_.threads);
    Context trial = context_.next_trial();
    trial.fitted = rows_.is_level() && !choice.trend;
    Fit fit = segmenter->search_and_fit(trial);
    const Rows& own = segmenter->rows();
    const Signs signs = Signs::of(own, noisiest(own, fit.standardised), fit.found.segments);
    const DispersionEstimates estimates = DispersionEstimates::of(fit, own);
    return {choice, std::move(fit), signs, estimates};
  }

  /// BIC, with the variance and a lag-1 correlation fitted to the residuals.
  [[nodiscard]] Trial scored(Trial trial) const {
    auto& [choice, report, signs, estimates, score] = trial;
    const Segmentation& found = report.found;
    const double rows = signs.moments.count * real(rows_.responses());
    double cost = 0;
    double log_deviations = 0;
    for (const Segment& segment : found.segments) {
      cost += segment.cost * found.dispersion;
      for (Index row = segment.begin; row < segment.end && segment.deviation > 0; ++row)
        log_deviations += rows_.weight(row) > 0 ? std::log(segment.deviation) : 0;
    }
    const bool spread = choice.model == Spec::Model::meanvar;
    const bool measured = choice.model == Spec::Model::linear && rows_.responses() == 1;
    const double least = least_dispersion(rows_, measured || spread) + 1e-300;
    const double variance = spread ? std::exp(2 * log_deviations / rows) : 2 * cost / rows;
    const bool several = rows_.responses() > 1;
    const double correlation = several ? std::clamp(found.autocorrelation, 0.0, 0.99) : signs.moments.correlation();
    const double fresh = variance * (1 - correlation * correlation);
    // Counts are never less noisy than chance makes them.
    const double misfit = measured || spread || several || fresh > 1 ? std::log((std::max)(fresh, least)) : fresh - 1;
    const double changes = real(size_of(found.change_points));
    const double each = coefficients(choice);
    score = rows * misfit / 2 + (each * (changes + 1) + changes) * log_rows() / 2 + changes * surcharge(choice.trend) +
            (several ? report.cost_of_units * found.dispersion : 0);
    choice.dispersion = found.dispersion;
    return trial;
  }

  const Rows& rows_;
  Spec given_;
  bool level_;
  Context& context_;
};

}  // namespace seam::detail
