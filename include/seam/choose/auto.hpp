#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

#include "seam/choose/response.hpp"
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
  for (const Index change : found.change_points) {
    Index before = change - 1;
    Index after = change;
    while (before > 0 && rows.weight(before) == 0) --before;
    while (after + 1 < rows.count && rows.weight(after) == 0) ++after;
    const double step = found.fitted[after] - found.fitted[before];
    taken += step * (rows.y[after] - rows.y[before]);
    whole += step * step;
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
  const double least = least_dispersion(rows, true);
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
    if (doubtful && best.report.found.change_points.empty() && best.score >= whole.score)
      best.score = whole.score - clear_lead;
  }

  // On a long series the other searches take time, and what could win them would show in these residuals.
  const bool brief = rows.count < 3000;
  const Signs signs = best.report.signs;
  const bool wanders = best.correlation() > strong_correlation;
  const Choice sloped = trials.plan(loss, true);
  // A count says so little that a step and a slope look alike, and it is steps that were asked for.
  if (!given.trend && trials.has_room(sloped) && (brief || signs.slope_gain > trials.log_rows() / 2))
    offer(trials.settled(sloped, trials.without_changes(sloped)), loss == Choice::Loss::linear ? 0 : clear_lead);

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
  if (!given.dispersion && trial.correlation() >= 0.1 && choice.options.dispersion != 1.0)
    text += message("; the dispersion allows for a correlation of ", std::round(100 * trial.correlation()) / 100);
  if (outliers > 0) text += message("; ", outliers, outliers == 1 ? " outlier is" : " outliers are", " set aside");
  return text;
}

template <class M>
inline constexpr bool fits_spread =
    requires(const SpreadModel& model, const M& method) { search(model, Rules(), method, Progress()); };

/// `Fast` runs the trials, and `method` the model that wins.
template <Method M>
Segmentation choose_and_detect(Rows rows, const Options& given, const M& method) {
  validate(given, rows.count);
  Progress progress(given.progress);
  Options options = given;
  options.outliers = true;
  options.long_run = false;
  options.progress = nullptr;
  const Choice::Loss loss = loss_for(rows);
  Prepared made =
      with_loss(loss, [&](const auto& named) { return prepare(std::move(rows), named, options, Fast{}, progress); });
  options.outliers = given.outliers || !made.outliers.empty();
  Trial best = best_trial<Fast>(made.rows, loss, options, fits_spread<M>, progress);
  best.choice.reason = reason_for(best, given, made.rows, size_of(made.outliers));

  bool found_already = false;
  if constexpr (std::same_as<M, Fast>) found_already = method.thin && method.refine && !given.confidence;
  if (!found_already) {
    best.report = with_loss(best.choice.loss, [&]<class L>(const L& named) -> Report {
      if constexpr (!SpreadLoss<L> || fits_spread<M>)
        return solve_once(made.rows, named, best.choice.options, method, progress);
      return {};
    });
  }
  // The models that the other warnings propose have been tried.
  std::erase_if(best.report.found.warnings,
                [](const Warning& warning) { return warning.kind >= Warning::Kind::trend; });
  made.correlation_allowed_for = !given.dispersion;
  Segmentation found = made.complete(std::move(best.report.found));
  if (!given.fitted) found.fitted = found.residuals = Eigen::VectorXd();
  found.choice = std::move(best.choice);
  progress.report(1);
  return found;
}

}  // namespace detail
}  // namespace seam
