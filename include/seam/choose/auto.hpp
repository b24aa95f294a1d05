#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

#include "seam/analysis/weightless.hpp"
#include "seam/choose/response.hpp"
#include "seam/choose/season.hpp"
#include "seam/choose/trials.hpp"
#include "seam/method/fast/fast.hpp"

namespace seam {

/// In place of a loss: choose the loss, the model and the dispersion from the data. docs/method.md says how.
struct Auto {};

namespace detail {

/// Odds of 12 to 1, as a difference of scores.
inline constexpr double clear_lead = 2.5;

/// Whether most of each step is taken in one row. The steps that trace a slow wander are not.
inline bool is_abrupt(const Segmentation& found, const Rows& rows) {
  double taken = 0;
  double whole = 0;
  for (Index first = 0; first < found.fitted.size(); first += rows.count) {
    const double* fitted = &found.fitted[first];
    const double* residuals = &found.residuals[first];
    // Each response counts in units of its own noise.
    double noise = 0;
    for (Index row = 0; row < rows.count; ++row) noise += rows.weight(row) * residuals[row] * residuals[row];
    const double unit = rows.responses() > 1 && noise > 0 ? std::sqrt(noise) : 1;
    for (const Index change : found.change_points) {
      Index before = change - 1;
      Index after = change;
      while (before > 0 && rows.weight(before) == 0) --before;
      while (after + 1 < rows.count && rows.weight(after) == 0) ++after;
      const double step = (fitted[after] - fitted[before]) / unit;
      taken += step * (step + (residuals[after] - residuals[before]) / unit);
      whole += step * step;
    }
  }
  return taken > 0.75 * whole;
}

/// Many steps look like correlation to a search that starts high. So a second starts from the noise between
/// neighbours, and counts if it finds true steps.
template <Method M>
Trial from_low_noise(const Trials<M>& trials, const Trial& high, const Spec& plan, const Rows& rows) {
  const double noise =
      plan.model == Spec::Model::linear && rows.responses() == 1 ? Steps(plain_remainder(rows)).noise() : 1;
  if (high.report.found.dispersion < 1.25 * noise * noise) return {};
  const double least = least_dispersion(rows, rows.responses() == 1);
  const Trial first = trials.at_dispersion(plan, noise * noise > least ? std::optional(noise * noise) : std::nullopt);
  const double by_chance = (std::max)(strong_correlation, 2 / std::sqrt(real(rows.count)));
  const auto is_white = [&](const Trial& trial) {
    return trial.correlation() < by_chance || trial.estimates.long_run <= least;
  };
  if (!is_white(first)) return {};
  Trial low = trials.settled(plan, first);
  return is_white(low) && is_abrupt(low.report.found, rows) ? low : Trial{};
}

/// Tries a level, a trend and changing noise, and returns the best.
template <Method M>
Trial best_trial(const Rows& rows, Spec::Model loss, const Spec& given, Context& context) {
  const Trials<M> trials(rows, given, context);
  const Spec plain = trials.plan(loss, given.trend);
  const Trial whole = trials.without_changes(plain);
  Trial best = trials.settled(plain, whole);
  const auto offer = [&](Trial trial, double margin) {
    trial.score += margin;
    if (trial.score < best.score) best = std::move(trial);
  };
  if (rows.is_level() && !given.dispersion && !given.changes) {
    offer(from_low_noise(trials, best, plain, rows), 0);
    // A short correlated series often looks like a step or a slope, so no change at all has a start. That
    // excuse ends where the correlation is higher than noise commonly has.
    const bool doubtful = whole.correlation() < 0.7 && !given.penalty.given();
    if (doubtful && !best.report.found.change_points.empty()) offer(whole, -clear_lead);
    if (doubtful && best.report.found.change_points.empty()) best.score = whole.score - clear_lead;
  }

  // On a long series the other searches take time, and what could win them would show in these residuals.
  const bool brief = rows.count < 3000;
  const Signs signs = best.signs;
  const bool wanders = best.correlation() > strong_correlation;
  const Spec sloped = trials.plan(loss, true);
  // A count says so little that a step and a slope look alike, and it is steps that were asked for.
  const bool measured = loss == Spec::Model::linear;
  if (!given.trend && trials.has_room(sloped) && (brief || signs.slope_gain > trials.log_rows() / 2))
    offer(trials.settled(sloped, trials.without_changes(sloped)), measured ? 0 : clear_lead);

  const Spec spread = trials.plan(Spec::Model::meanvar, given.trend);
  const bool may_spread =
      loss == Spec::Model::linear && rows.responses() == 1 && !given.dispersion && trials.has_room(spread);
  if (may_spread && (brief || (signs.noise_gain > 1.5 * trials.log_rows() && !wanders))) {
    Trial trial = trials.settled(spread, trials.at_dispersion(spread, 1));
    if (trial.correlation() <= strong_correlation) offer(std::move(trial), trials.log_rows());
  }
  return best;
}

inline std::string reason_for(const Trial& trial, const Spec& given, const Rows& rows, Index outliers) {
  const Spec& choice = trial.choice;
  std::string text = "measurements";
  if (choice.model == Spec::Model::poisson) text = rows.has_exposure ? "counts over an exposure" : "counts";
  if (choice.model == Spec::Model::logistic) text = rows.has_trials ? "successes among trials" : "outcomes of 0 or 1";
  if (choice.model == Spec::Model::meanvar) {
    text += ", which changing noise fits better than even noise";
  } else if (given.trend) {
    text += ", with a trend as asked";
  } else {
    text += choice.trend ? ", which a trend fits better than steps alone" : ", which need no trend";
  }
  if (choice.season != given.season) text += message("; they have a season of ", choice.season);
  if (!given.dispersion && trial.correlation() >= 0.1 && choice.dispersion != 1.0)
    text += message("; the dispersion allows for a correlation of ", std::round(100 * trial.correlation()) / 100);
  if (outliers > 0) text += message("; ", outliers, outliers == 1 ? " outlier is" : " outliers are", " set aside");
  return text;
}

/// Fills in the model, and whatever else `spec` leaves open, and returns the reason.
template <Method M>
std::string choose(const Rows& given_rows, Spec& spec, Context& context) {
  const Spec given = spec;
  spec.outliers = true;
  spec.long_run = false;
  spec.model = model_for(given_rows, AnyLoss::of(Poisson{}));
  const Engine engine = chosen_engine(M{}, given_rows, spec);
  Rows rows = engine.mean->checked(given_rows);
  if (spec.season == 0) spec.season = season_for(rows, *engine.mean);
  const Regression terms = add_terms(std::move(rows), engine, spec);
  spec.outliers = given.outliers || !terms.outliers.empty();
  const Trial best = best_trial<M>(terms.rows, spec.model, spec, context);
  spec = best.choice;
  if (!given.changes) spec.changes = best.choice.changes;
  return reason_for(best, given, terms.rows, size_of(terms.outliers));
}

/// The models that these warnings propose have been tried.
inline void drop_answered_warnings(const Spec& given, Segmentation& found) {
  std::erase_if(found.warnings, [&](const Warning& warning) {
    return (warning.kind >= Warning::Kind::trend && warning.kind <= Warning::Kind::min_segment) ||
           (warning.kind == Warning::Kind::autocorrelated && !given.dispersion);
  });
}

/// What `Auto` chose, in the terms of `Options`.
inline Choice choice_of(const Spec& spec, Options options, Index responses, std::string reason) {
  Choice::Loss loss = responses > 1 ? Choice::Loss::multi_linear : Choice::Loss::linear;
  if (spec.model == Spec::Model::meanvar) loss = Choice::Loss::mean_var;
  if (spec.model == Spec::Model::poisson) loss = Choice::Loss::poisson;
  if (spec.model == Spec::Model::logistic) loss = Choice::Loss::logistic;
  options.penalty = spec.penalty;
  options.min_segment = spec.min_segment;
  options.changes = spec.changes;
  options.dispersion = spec.dispersion;
  options.progress = nullptr;
  options.trend = spec.trend;
  options.outliers = spec.outliers;
  options.long_run = false;
  options.season = spec.season;
  return {loss, std::move(options), std::move(reason)};
}

/// `Fast` runs the trials, and `method` the model that wins.
template <Method M>
Segmentation choose_and_detect(Rows all, const Options& options, const M& method) {
  Context context = context_of(options, all);
  const Spec given = spec_of(options);
  return without_weightless(std::move(all), given, [&](Rows rows, Spec& spec) {
    const Index responses = rows.responses();
    std::string reason = spec.model == Spec::Model::automatic ? choose<DependsOn<Fast, M>>(rows, spec, context) : "";
    const Engine engine = chosen_engine(method, rows, spec);
    Segmentation found = run(std::move(rows), engine, spec, context);
    drop_answered_warnings(given, found);
    complete(spec, found);
    found.choice = choice_of(spec, options, responses, std::move(reason));
    return found;
  });
}

}  // namespace detail
}  // namespace seam
