#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "seam/analysis/weightless.hpp"
#include "seam/choose/entry.hpp"
#include "seam/choose/reason.hpp"
#include "seam/choose/response.hpp"
#include "seam/choose/season.hpp"
#include "seam/choose/trial.hpp"

// `Auto`: it proposes a few models, and keeps the best.
namespace seam::detail {

/// Fills in the penalty and the minimum segment that suit a proposal. Returns false if the rows leave no room for it.
inline bool fill_rules(const Rows& rows, Spec& spec) {
  const bool spread = spec.model == Spec::Model::meanvar;
  const Index each = rows.x.cols() + spec.lags * rows.responses() + (spec.trend ? 1 : 0) + (spread ? 1 : 0);
  const bool level = rows.is_level() && spec.lags == 0;
  const double log_n = log_rows(rows);
  const double moved = real(each * rows.responses());
  if (!spec.penalty.given() && spec.model != Spec::Model::walk && (level || rows.responses() > 1)) {
    // With many responses, BIC's penalty would hide any change. So it is capped by a bound on the largest χ² that
    // chance gives at any of the n places (Laurent and Massart, 2000).
    spec.penalty = (std::min)((moved + 1) * log_n / 2 + (spec.trend ? 0 : choosing::step_surcharge),
                              moved / 2 + std::sqrt(moved * 1.5 * log_n) + 1.5 * log_n);
  }
  if (!spec.min_segment && level) {
    const Index times = rows.cuts.empty() || rows.times.empty()
                            ? rows.count
                            : size_of(by_time(rows, rows.all(), [](Index) { return 0.0; }));
    const Index shortest = spread ? choosing::spread_rows : spec.trend ? choosing::line_rows : choosing::level_rows;
    spec.min_segment = (std::min)(rows.count, shortest * (rows.count / times));
  }
  const Rules rules{.rows = rows.count,
                    .min_segment = spec.min_segment.value_or(default_min_segment(each)),
                    .cuts = rows.cuts.empty() ? nullptr : &rows.cuts};
  return rows.count >= (spread ? 2 * rules.min_segment : each + 4) &&
         (!spec.changes || *spec.changes <= size_of(rules.densest()));
}

inline bool may_be_logged(const Rows& rows) {
  bool wide = false;
  for (Index j = 0; j < rows.responses(); ++j) {
    const Run y = rows.y.column(j);
    if (least_of(y) <= 0) return false;
    wide = wide || greatest_of(y) > choosing::least_ratio_for_log * least_of(y);
  }
  return wide && rows.offset.empty();
}

/// The margin by which a proposal's score must beat that of a plain level.
inline double lead_for(const Spec& spec, const Rows& rows) {
  double parameters = spec.log ? choosing::lead_for_log : 0;
  if (spec.model == Spec::Model::walk || spec.model == Spec::Model::meanvar)
    parameters += choosing::lead_for_other_noise;
  if (spec.trend) parameters += choosing::lead_for_trend;
  return parameters * log_rows(rows) / 2;
}

/// Tries a walk, a level, a trend and changing noise, and returns the best. The residuals of the plainer models decide
/// whether the others are worth a search.
template <Method M>
Trial best_shape(const Rows& rows, const StartingPoint& start, const Spec& plain, Context& context) {
  Trial best;
  const auto propose = [&](Spec::Model model, bool trend, bool from_below = false) {
    Spec proposal = plain;
    proposal.model = model;
    proposal.trend = trend;
    proposal.check = model != Spec::Model::walk;
    if (!fill_rules(rows, proposal) && best.score < never) return Trial{};
    Trial trial = try_proposal(start, chosen_engine(M{}, rows, proposal), proposal, from_below, context);
    trial.score += lead_for(proposal, rows);
    // Rounding must not decide between two that are equal.
    if (trial.score < best.score - 1e-6) best = trial;
    return trial;
  };
  const bool noise_is_open = !plain.dispersion && !plain.changes;
  const bool measured = plain.model == Spec::Model::linear && rows.responses() == 1 && !plain.dispersion;
  const bool may_walk = measured && noise_is_open && rows.is_level() && plain.lags == 0 && rows.shared.empty() &&
                        rows.cuts.empty() && !plain.trend && !plain.penalty.given() &&
                        rows.count >= choosing::least_rows_for_walk;
  const bool lengthy = rows.count >= choosing::long_series;
  const double log_n = log_rows(rows);

  // A walk takes no search, so it is scored first. If its memory spans a fair part of a very long series it would win,
  // and the other searches, which are slowest on such data, are skipped.
  const Trial walk = may_walk ? propose(Spec::Model::walk, false) : Trial{};
  if (walk.inflation > (std::max)(real(rows.count) / 500, choosing::endless_memory)) return best;
  best = {};
  propose(plain.model, plain.trend);
  // When the dispersion starts from the whole variance, many true steps are mistaken for autocorrelated noise. So the
  // level is tried again from the variance between neighbouring rows.
  if (best.inflation > choosing::slow_noise && noise_is_open) {
    // A perfect fit wins outright. Its score would not show that, since the score rewards autocorrelation in the
    // residuals, and a perfect fit leaves none.
    if (Trial second = propose(plain.model, plain.trend, true); second.perfect) return second;
  }
  if (best.inflation > choosing::slow_noise && walk.score < best.score) best = walk;
  // By chance, the slopes' gain has a variance of a half for each segment.
  const double by_chance = 2 * std::sqrt(real(best.changes) / 2);
  if (!plain.trend && (!lengthy || best.signs.slope_gain > (std::max)(log_n / 2, by_chance)))
    propose(plain.model, true);
  // Chance alone gives two blocks a gain of about log n, so on a long series more is asked.
  if (measured && best.inflation <= choosing::slow_noise && best.signs.noise_gain > (lengthy ? 1.5 : 0.5) * log_n)
    propose(Spec::Model::meanvar, best.spec.trend);
  return best;
}

/// The best proposal for rows that are on the scale of `plain`, with its score in the user's units.
template <Method M>
Trial best_on_scale(const Rows& rows, Spec plain, Context& context) {
  const Engine engine = chosen_engine(M{}, rows, plain);
  require_steps_have_meaning(rows, engine, plain);
  const bool proposed = !plain.seasons;
  Seasons seasons = proposed ? find_seasons(rows, engine, plain) : first_seasons(rows, engine, plain, *plain.seasons);
  plain.seasons = seasons.listed();
  StartingPoint start(rows, std::move(seasons), engine, plain.clip);
  Trial best = best_shape<M>(rows, start, plain, context);
  // Evenly spaced steps make peaks in the periodogram too. Such a season fades once the steps are in the model.
  const auto has_faded = [&](const Season& season) {
    return proposed && season.unit == Season::Unit::rows && std::ranges::count(best.clear_seasons, season) == 0;
  };
  if (std::erase_if(*plain.seasons, has_faded) > 0) {
    start = {rows, first_seasons(rows, engine, plain, *plain.seasons), engine, plain.clip};
    best = best_shape<M>(rows, start, plain, context);
  }
  // Under changing noise the first fit of the seasons has other weights, so the final run must make its own.
  if (best.spec.model != Spec::Model::meanvar || plain.seasons->empty()) best.start = std::move(start);
  require_in_range(std::abs(best.score));
  // The Jacobian of the logarithm.
  for (Index j = 0; j < rows.responses() && plain.log; ++j) best.score += sum_of(rows.y.column(j));
  return best;
}

/// Fits a season of whole phases by harmonics instead.
inline void smooth_season(Spec& spec) {
  if (spec.season > 0) spec.seasons = std::vector{Season{.rows = real(std::exchange(spec.season, 0))}};
}

/// Proposes a few models, searches each, and keeps the one that explains the rows best. Whatever `given` sets is
/// obeyed.
template <Method M>
Trial choose(Rows rows, const Spec& given, Context& context) {
  share_working_columns(rows);
  Spec plain = given;
  plain.model = given.log ? Spec::Model::linear : model_for(rows, AnyLoss::of(Poisson{}));
  plain.long_run = false;
  const bool measured = plain.model == Spec::Model::linear;
  plain.clip = given.clip || measured;
  plain.outliers = given.outliers || !plain.clip;
  plain.shrink = rows.responses() > 1;
  validate(plain, rows.count);
  require_few_enough(rows, chosen_engine(M{}, rows, plain), plain);
  smooth_season(plain);

  if (!measured) static_cast<void>(chosen_engine(M{}, rows, plain).mean->checked(rows));
  const auto logs = [&] {
    Rows logged = rows;
    take_logs(logged);
    return logged;
  };
  if (given.log) return best_on_scale<M>(logs(), plain, context);
  Trial best = best_on_scale<M>(rows, plain, context);
  if (measured && !given.dispersion && may_be_logged(rows)) {
    plain.log = true;
    if (Trial logged = best_on_scale<M>(logs(), plain, context); logged.score < best.score) best = std::move(logged);
  }
  return best;
}

/// Drops the warnings that suggest a model which `Auto` has already tried, or an autocorrelation that it has allowed
/// for. Those about what the user fixed still hold.
inline void drop_answered_warnings(const Spec& given, const Spec& chosen, Segmentation& found) {
  std::erase_if(found.warnings, [&](const Warning& warning) {
    const Warning::Kind kind = warning.kind;
    if (kind == Warning::Kind::autocorrelated || kind == Warning::Kind::changing_noise) return !given.dispersion;
    if (kind == Warning::Kind::min_segment) return !given.min_segment && !found.change_points.empty();
    return kind == Warning::Kind::trend || (kind == Warning::Kind::outliers && !chosen.clip);
  });
}

/// What `Auto` chose, in the terms of `Options`.
inline Choice choice_of(const Spec& spec, Options options, const Segmentation& found, std::string reason) {
  Choice::Loss loss = spec.shrink ? Choice::Loss::multi_linear : Choice::Loss::linear;
  if (spec.model == Spec::Model::meanvar) loss = Choice::Loss::mean_var;
  if (spec.model == Spec::Model::poisson) loss = Choice::Loss::poisson;
  if (spec.model == Spec::Model::logistic) loss = Choice::Loss::logistic;
  options.penalty = spec.penalty;
  options.min_segment = spec.min_segment;
  options.dispersion = spec.dispersion;
  options.progress = nullptr;
  options.trend = spec.trend;
  options.outliers = spec.outliers && (options.outliers || !found.outliers.empty());
  options.long_run = false;
  options.season = 0;
  const auto solve = [spec](Rows rows, const Engine& engine, Spec named, const Context& context) {
    named.model = spec.model;
    named.log = spec.log;
    named.seasons = spec.seasons;
    named.clip = spec.clip;
    named.check = spec.check;
    named.shrink = spec.shrink;
    return run_steps(std::move(rows), spec.model == Spec::Model::walk ? walk_engine(engine) : engine, named, context);
  };
  options.chosen = std::make_shared<const ChosenSteps>(ChosenSteps{
      [solve](Rows rows, const Engine& engine, const Spec& named, const Context& context) {
        return solve(std::move(rows), engine, named, context).fit.found;
      },
      [solve](Rows rows, const Engine& engine, const Spec& named, Context context, double low, double high) {
        return path_of(solve(std::move(rows), engine, named, context.next_trial()), engine, low, high,
                       context.progress);
      }});
  return {loss, std::move(options), std::move(reason)};
}

template <std::same_as<Fast> Quick>
Segmentation choose_and_detect(Rows all, const Options& options, const ChosenEngine& final_engine) {
  const Heartbeat heartbeat(options.progress);
  Context context = context_of(options, all);
  const Spec given = spec_of(options);
  Trial best;
  return without_weightless(std::move(all), given, [&](Rows rows, Spec& spec) {
    if (spec.model == Spec::Model::automatic) spec = (best = choose<Quick>(rows, spec, context)).spec;
    const Engine engine = final_engine(rows, spec);
    Solution solution = run_steps(std::move(rows), engine, spec, context, (std::max)(given.season, steps::most_phases),
                                  std::exchange(best.start, std::nullopt));
    Segmentation found = std::move(solution.fit.found);
    drop_answered_warnings(given, spec, found);
    complete(spec, found);
    found.choice = choice_of(spec, options, found, reason_for(best, given, solution));
    return found;
  });
}

}  // namespace seam::detail
