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
  const Index each = rows.x.cols() + spec.lags * rows.responses() + (spec.trend ? 1 : 0);
  const bool level = rows.is_level() && spec.lags == 0;
  const double log_n = log_rows(rows);
  const double moved = to_double(each * rows.responses());
  if (!spec.penalty.given() && spec.model != Spec::Model::walk && (level || rows.responses() > 1)) {
    // With many responses, BIC's penalty would hide any change. So it is capped by a bound on the largest χ² that
    // chance gives at any of the n places (Laurent and Massart, 2000).
    spec.penalty = (std::min)((moved + 1) * log_n / 2 + (spec.trend ? 0 : choosing::step_surcharge),
                              moved / 2 + std::sqrt(moved * 1.5 * log_n) + 1.5 * log_n);
  }
  if (!spec.min_segment && (level || rows.unit_count > 0)) {
    const Index times = rows.cuts.empty() || rows.times.empty()
                            ? rows.count
                            : size_of(by_time(rows, rows.all(), [](Index) { return 0.0; }));
    // More times are spare than a level or a line takes.
    const Index shortest = spec.trend ? 5 : 3;
    spec.min_segment = (std::min)(rows.count, (std::max)(shortest * (rows.count / times), 2 * each));
  }
  const Rules rules{.rows = rows.count,
                    .min_segment = spec.min_segment.value_or(default_min_segment(each)),
                    .cuts = rows.cuts.empty() ? nullptr : &rows.cuts};
  return rows.count >= each + 4 && (!spec.changes || *spec.changes <= size_of(rules.densest()));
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

inline bool may_walk(const Rows& rows, const Spec& plain) {
  return plain.model == Spec::Model::linear && rows.responses() == 1 && rows.is_level() && !plain.dispersion &&
         !plain.changes && plain.lags == 0 && !rows.shares() && rows.cuts.empty() && !plain.trend &&
         !plain.penalty.given();
}

/// Tries a level, a trend, a walk and a level that settles, and returns the best. The residuals of the plainer models
/// decide whether the others are worth a search.
template <Method M>
Trial best_shape(const Rows& rows, const std::shared_ptr<Prepared>& prepared, const Spec& plain, Context& context) {
  Trial best;
  const auto attempt = [&](Spec proposal, bool from_below = false) {
    const bool settles = proposal.lags > plain.lags;
    proposal.check = proposal.model != Spec::Model::walk;
    if (!fill_rules(rows, proposal) && best.score < infinite_cost) return Trial{};
    return try_proposal(rows,
                        {chosen_engine(M{}, rows, proposal), proposal, Plan::Purpose::trial,
                         settles ? std::make_shared<Prepared>(Prepared{prepared->seasons}) : prepared, from_below},
                        settles, context);
  };
  // Rounding must not decide between two that are equal.
  const auto offer = [&](Trial trial) {
    if (trial.score < best.score - 1e-6) best = std::move(trial);
  };
  const auto with = [&]<class T>(T Spec::* member, T value) {
    Spec proposal = plain;
    proposal.*member = value;
    return proposal;
  };

  // A walk takes no search, so it is scored first. If its memory spans a fair part of a very long series it would win,
  // and the other searches, which are slowest on such data, are skipped.
  Trial walk;
  if (may_walk(rows, plain) && rows.count >= choosing::least_rows_for_walk)
    walk = attempt(with(&Spec::model, Spec::Model::walk));
  if (walk.inflation > (std::max)(to_double(rows.count) / 500, most_inflation + 1)) return walk;
  offer(attempt(plain));
  // When the dispersion starts from the whole variance, true steps are mistaken for slow noise, for a regime, or on a
  // short series for plain noise. So the level is tried again from the variance between neighbouring rows.
  const bool masked = best.inflation > choosing::slow_noise ||
                      rows.count < (plain.regimes ? choosing::long_series : choosing::least_rows);
  if (masked && !plain.dispersion && !plain.changes) {
    Trial second = attempt(plain, true);
    // The score rewards autocorrelation in the residuals, and a perfect fit leaves none.
    if (second.perfect) return second;
    offer(std::move(second));
  }
  // By chance, the slopes' gain has a variance of a half for each segment.
  const double by_chance = (std::max)(log_rows(rows) / 2, 2 * std::sqrt(to_double(size_of(best.change_points)) / 2));
  if (!plain.trend && (rows.count < choosing::long_series || best.signs.slope_gain > by_chance))
    offer(attempt(with(&Spec::trend, true)));
  if (best.inflation <= choosing::slow_noise || !may_walk(rows, plain)) return best;
  if (wanders(rows, size_of(best.change_points), best.inflation)) offer(std::move(walk));
  // A lag also absorbs changes in the noise, so those are looked for without it.
  Trial settling = attempt(with(&Spec::lags, Index{1}));
  settling.has_regimes = best.has_regimes;
  offer(std::move(settling));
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

  if (best.spec.lags != plain.lags) prepared->problem.reset();
  best.prepared = std::move(prepared);
  return best;
}

/// `trial` was chosen as if the noise were even. If it is not, the choice on its scale is made again, and this returns
/// true.
template <Method M>
bool allow_for_regimes(const Rows& rows, Spec plain, Trial& trial, Context& context) {
  if (!trial.has_regimes || !trial.has_regimes()) return false;
  plain.log = trial.spec.log;
  plain.seasons = trial.spec.seasons;
  plain.regimes = true;
  const double even = trial.score;
  trial = best_on_scale<M>(rows, plain, context);
  // Regimes and the logarithm both account for noise that grows with the level, so neither may have the advantage.
  trial.score = (std::min)(even, trial.score + choosing::lead_for_log * log_rows(rows) / 2);
  return true;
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
  plain.clip = given.clip || (measured && rows.unit_count == 0);
  plain.outliers = given.outliers || !plain.clip;
  plain.shrink = rows.responses() > 1;
  plain.sparse = given.sparse || (!given.penalty.given() && !given.changes && !plain.shrink &&
                                  rows.x.cols() > choosing::few_coefficients);
  const Engine engine = chosen_engine(M{}, rows, plain);
  validate(rows, engine, plain);
  plain = with_smooth_season(plain);
  if (!measured) static_cast<void>(engine.mean->checked(rows));
  // Known changes play no part in the choice, so the model is the same with them and without.
  const bool any_known = !std::exchange(rows.known, {}).empty();

  Trial best = best_on_scale<M>(rows, plain, context);
  Trial other;
  if (measured && !given.log && !given.dispersion && may_be_logged(rows)) {
    plain.log = true;
    other = best_on_scale<M>(rows, plain, context);
    if (other.score < best.score) std::swap(best, other);
  }
  // A scale that makes the noise even has won, unless it has bent a predictor's line to do so.
  if (measured && plain.clip && !given.dispersion && !given.changes && !given.regimes &&
      (allow_for_regimes<M>(rows, plain, best, context) || !rows.is_level()) &&
      allow_for_regimes<M>(rows, plain, other, context) && other.score < best.score)
    best = std::move(other);
  best.has_regimes = nullptr;
  if (any_known) best.prepared.reset();
  return best;
}

}  // namespace seam::detail
