#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "seam/detail/choose/losses.hpp"
#include "seam/detail/choose/response.hpp"
#include "seam/detail/choose/season.hpp"
#include "seam/detail/choose/trial.hpp"

// `Auto`: it proposes a few models, and keeps the best.
namespace seam::detail {

/// Fills in the penalty and the minimum segment that suit a proposal. Returns false if the rows leave no room for it.
inline bool fill_rules(const Rows& rows, Spec& spec) {
  const bool spread = spec.model == Spec::Model::meanvar;
  const Index each = rows.x.cols() + spec.lags * rows.responses() + (spec.trend ? 1 : 0) + (spread ? 1 : 0);
  const bool level = rows.is_level() && spec.lags == 0;
  const double log_n = log_rows(rows);
  const double moved = to_double(each * rows.responses());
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
    const Span y = rows.y.column(j);
    if (least_of(y) <= 0) return false;
    wide = wide || greatest_of(y) > choosing::least_ratio_for_log * least_of(y);
  }
  return wide && rows.offset.empty();
}

/// The margin by which a proposal's score must beat that of a plain level.
inline double margin_for(const Spec& spec, const Rows& rows) {
  double parameters = spec.log ? choosing::lead_for_log : 0;
  if (spec.model == Spec::Model::walk || spec.model == Spec::Model::meanvar)
    parameters += choosing::lead_for_other_noise;
  if (spec.trend) parameters += choosing::lead_for_trend;
  return parameters * log_rows(rows) / 2;
}

/// Tries a walk, a level, a trend and changing noise, and returns the best. The residuals of the plainer models decide
/// whether the others are worth a search.
template <Method M>
Trial best_shape(const Rows& rows, const std::shared_ptr<Prepared>& prepared, const Spec& plain, Context& context) {
  Trial best;
  const auto propose = [&](Spec::Model model, bool trend, bool from_below = false) {
    Spec proposal = plain;
    proposal.model = model;
    proposal.trend = trend;
    proposal.check = model != Spec::Model::walk;
    if (!fill_rules(rows, proposal) && best.score < infinite_cost) return Trial{};
    Trial trial = try_proposal(
        rows, {chosen_engine(M{}, rows, proposal), proposal, Plan::Purpose::trial, prepared, from_below}, context);
    trial.score += margin_for(proposal, rows);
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
  if (walk.inflation > (std::max)(to_double(rows.count) / 500, choosing::endless_memory)) return best;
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
  const double by_chance = 2 * std::sqrt(to_double(best.changes) / 2);
  if (!plain.trend && (!lengthy || best.signs.slope_gain > (std::max)(log_n / 2, by_chance)))
    propose(plain.model, true);
  // Chance alone gives two blocks a gain of about log n, so on a long series more is asked.
  if (measured && best.inflation <= choosing::slow_noise && best.signs.noise_gain > (lengthy ? 1.5 : 0.5) * log_n)
    propose(Spec::Model::meanvar, best.spec.trend);
  return best;
}

/// The best proposal on the scale of `plain`, with its score in the user's units.
template <Method M>
Trial best_on_scale(const Rows& rows, Spec plain, Context& context) {
  const Engine engine = chosen_engine(M{}, rows, plain);
  const auto scaled = [&] { return plain.log ? with_logs(rows) : rows; };
  const bool proposed = !plain.seasons;
  auto prepared = std::make_shared<Prepared>(Prepared{
      proposed ? find_seasons(scaled(), engine, plain) : first_seasons(scaled(), engine, plain, *plain.seasons)});
  plain.seasons = prepared->seasons.listed();
  Trial best = best_shape<M>(rows, prepared, plain, context);

  // Evenly spaced steps make peaks in the periodogram too. Such a season fades once the steps are in the model.
  const auto has_faded = [&](const Season& season) {
    return proposed && season.unit == Season::Unit::rows && std::ranges::count(best.clear_seasons, season) == 0;
  };
  if (std::erase_if(*plain.seasons, has_faded) > 0) {
    *prepared = {first_seasons(scaled(), engine, plain, *plain.seasons)};
    best = best_shape<M>(rows, prepared, plain, context);
  }
  require_in_range(std::abs(best.score));
  // The Jacobian of the logarithm.
  const Columns logs = !plain.log ? Columns() : prepared->problem ? prepared->problem->scaled.y : scaled().y;
  for (Index j = 0; j < logs.cols(); ++j) best.score += sum_of(logs.column(j));
  // Under changing noise the first fit of the seasons has other weights, so the final run must make its own.
  if (best.spec.model != Spec::Model::meanvar || plain.seasons->empty()) best.prepared = std::move(prepared);
  return best;
}

/// Fits a season of whole phases by harmonics instead.
inline Spec with_smooth_season(Spec spec) {
  if (spec.season > 0) spec.seasons = std::vector{Season{.rows = to_double(std::exchange(spec.season, 0))}};
  return spec;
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
  const Engine engine = chosen_engine(M{}, rows, plain);
  validate(rows, engine, plain);
  plain = with_smooth_season(plain);
  if (!measured) static_cast<void>(engine.mean->checked(rows));
  // Known changes play no part in the choice, so the model is the same with them and without.
  const bool any_known = !std::exchange(rows.known, {}).empty();

  Trial best = best_on_scale<M>(rows, plain, context);
  if (measured && !given.log && !given.dispersion && may_be_logged(rows)) {
    plain.log = true;
    if (Trial logged = best_on_scale<M>(rows, plain, context); logged.score < best.score) best = std::move(logged);
  }
  if (any_known) best.prepared.reset();
  return best;
}

}  // namespace seam::detail
