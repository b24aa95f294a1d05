#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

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
Trial from_low_noise(const Trials<M>& trials, const Trial& high, const Choice& plan, const Rows& rows) {
  const double noise = plan.loss == Choice::Loss::linear ? Steps(plain_remainder(rows)).noise() : 1;
  if (high.report.found.dispersion < 1.25 * noise * noise) return {};
  Choice watched = plan;
  watched.options.fitted = true;
  const double least = least_dispersion(rows, rows.responses() == 1);
  const Trial first =
      trials.at_dispersion(watched, noise * noise > least ? std::optional(noise * noise) : std::nullopt);
  const double by_chance = (std::max)(strong_correlation, 2 / std::sqrt(real(rows.count)));
  const auto is_white = [&](const Trial& trial) {
    return trial.correlation() < by_chance || trial.report.long_run <= least;
  };
  if (!is_white(first)) return {};
  Trial low = trials.settled(watched, first);

  low.choice.options.fitted = plan.options.fitted;
  return is_white(low) && is_abrupt(low.report.found, rows) ? low : Trial{};
}

/// Tries a level, a trend and changing noise, and returns the best.
template <Method M>
Trial best_trial(const Rows& rows, Choice::Loss loss, const Options& given, bool may_spread, Progress& progress) {
  const Trials<M> trials(rows, given, progress);
  const Choice plain = trials.plan(loss, given.trend);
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
  const Signs signs = best.report.signs;
  const bool wanders = best.correlation() > strong_correlation;
  const Choice sloped = trials.plan(loss, true);
  // A count says so little that a step and a slope look alike, and it is steps that were asked for.
  const bool measured = loss == Choice::Loss::linear || loss == Choice::Loss::multi_linear;
  if (!given.trend && trials.has_room(sloped) && (brief || signs.slope_gain > trials.log_rows() / 2))
    offer(trials.settled(sloped, trials.without_changes(sloped)), measured ? 0 : clear_lead);

  const Choice spread = trials.plan(Choice::Loss::mean_var, given.trend);
  may_spread = may_spread && loss == Choice::Loss::linear && !given.dispersion && trials.has_room(spread);
  if (may_spread && (brief || (signs.noise_gain > 1.5 * trials.log_rows() && !wanders))) {
    Trial trial = trials.settled(spread, trials.at_dispersion(spread, 1));
    if (trial.correlation() <= strong_correlation) offer(std::move(trial), trials.log_rows());
  }
  return best;
}

inline std::string reason_for(const Trial& trial, const Options& given, const Rows& rows, Index outliers) {
  const Choice& choice = trial.choice;
  std::string text = "measurements";
  if (choice.loss == Choice::Loss::poisson) text = rows.has_exposure ? "counts over an exposure" : "counts";
  if (choice.loss == Choice::Loss::logistic) text = rows.has_trials ? "successes among trials" : "outcomes of 0 or 1";
  if (choice.loss == Choice::Loss::mean_var) {
    text += ", which changing noise fits better than even noise";
  } else if (given.trend) {
    text += ", with a trend as asked";
  } else {
    text += choice.options.trend ? ", which a trend fits better than steps alone" : ", which need no trend";
  }
  if (choice.options.season != given.season) text += message("; they have a season of ", choice.options.season);
  if (!given.dispersion && trial.correlation() >= 0.1 && choice.options.dispersion != 1.0)
    text += message("; the dispersion allows for a correlation of ", std::round(100 * trial.correlation()) / 100);
  if (outliers > 0) text += message("; ", outliers, outliers == 1 ? " outlier is" : " outliers are", " set aside");
  return text;
}

/// The chosen model's answer by `method`, if it can search that model.
template <Method M, class Work>
Segmentation by_method(Choice::Loss loss, Work work) {
  return with_recipe(loss, [&]<class Chosen>(const Recipe<Chosen>& recipe) -> Segmentation {
    if constexpr (Searches<M, Chosen>) {
      return work(recipe);
    } else {
      throw Error("SeN and SeGD step along one response's loss; use another method for several");
    }
  });
}

/// `Fast` runs the trials, and `method` the model that wins.
template <Method M>
Segmentation choose_and_detect(Rows rows, const Options& given, const M& method) {
  Progress progress(given.progress);
  Options options = given;
  options.outliers = true;
  options.long_run = false;
  options.progress = nullptr;
  const Choice::Loss loss = loss_for(rows, AnyLoss::of(Poisson{}));
  const Outline outline = with_recipe(loss, [](const auto& recipe) { return Outline(recipe); });
  rows = outline.mean->checked(std::move(rows));
  if (options.season == 0) options.season = season_for(rows, *outline.mean);
  // The trials have only a first guess at any shared coefficients.
  const Rows unshared = shares(rows, options) ? rows : Rows();
  Prepared made = arrange(std::move(rows), outline, options);
  options.outliers = given.outliers || !made.outliers.empty();
  Trial best = best_trial<Fast>(made.rows, loss, options, Searches<M, JointModel<JointTable>>, progress);
  const Options& chosen = best.choice.options;

  bool found_already = false;
  if constexpr (std::same_as<M, Fast>) found_already = method.thin && method.refine && !given.confidence;
  Segmentation found = by_method<M>(best.choice.loss, [&](const auto& recipe) {
    if (made.sharing) return solve(unshared, recipe, chosen, method, progress);
    return made.complete(found_already ? std::move(best.report.found)
                                       : solve_once(made.rows, recipe, chosen, method, progress).found);
  });
  // The models that these warnings propose have been tried.
  std::erase_if(found.warnings, [&](const Warning& warning) {
    return (warning.kind >= Warning::Kind::trend && warning.kind <= Warning::Kind::min_segment) ||
           (warning.kind == Warning::Kind::autocorrelated && !given.dispersion);
  });
  if (!given.fitted) found.fitted = found.residuals = Eigen::VectorXd();
  best.choice.reason = reason_for(best, given, made.rows, size_of(found.outliers));
  found.choice = std::move(best.choice);
  progress.report(1);
  return found;
}

}  // namespace detail
}  // namespace seam
