#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/infer/changed.hpp"
#include "seam/detail/infer/sizes/bend.hpp"
#include "seam/detail/infer/sizes/sizes.hpp"
#include "seam/detail/pipeline/report/p_values.hpp"
#include "seam/report.hpp"

// One account of each change, which the headline, the filters and the picture all read.
namespace seam::detail {

/// Whether a move has the kind, the direction and the size that are asked for.
inline bool passes(const Request& request, const Move& move) {
  if (!request.only.empty() && std::ranges::count(request.only, move.kind) == 0) return false;
  return request.passes(request.direction == Request::Direction::any ? move.amount : move.rise, move.base);
}

/// The means of the user's offset and shared predictors, at which levels are reported. An exposure is left out, so that
/// a level is then a rate.
struct Typical {
  double offset = 0;
  std::vector<double> shared;

  explicit Typical(const Rows& rows) {
    if (!rows.offset.empty() && !rows.has_exposure) offset = sum_of(rows.offset.column()) / to_double(rows.count);
    for (Index j = 0; j < rows.shared.cols(); ++j)
      shared.push_back(sum_of(rows.shared.column(j)) / to_double(rows.count));
  }

  /// What those and the smooth seasons add to each response's level.
  [[nodiscard]] std::vector<double> centres(const Solution& solution) const {
    const Eigen::VectorXd& fitted = solution.fit.found.shared;
    const Index responses = solution.rows.responses();
    std::vector<double> sums;
    for (Index j = 0; j < responses; ++j)
      sums.push_back(offset + solution.seasons.centre(j) +
                     dot(shared, span_of(fitted).subspan(to_size(j * fitted.size() / responses))));
    return sums;
  }
};

/// A walk's level is its value, so a jump runs from one row to the next, and has the error of one step.
inline Size size_of_jump(const Solution& solution, const Regressors& regressors, Index index, double confidence) {
  const Rows& rows = regressors.rows;
  const Scale& scale = regressors.scale;
  const Segment& right = solution.fit.found.segments[to_size(index + 1)];
  Index last = right.begin - 1;
  Index next = right.begin;
  while (rows.weight(last) == 0) --last;
  while (rows.weight(next) == 0) ++next;
  const auto eta = [&](Index row) { return rows.y[row] - rows.shift(row) + regressors.centres.front(); };
  const double span = (std::max)(std::abs(rows.time(next) - rows.time(last)), 1.0);
  const double reach = normal_quantile(confidence) * std::sqrt(solution.fit.found.dispersion * span);
  const double before = scale(eta(last));
  const Estimate after{scale(eta(next)), scale(eta(next) - reach), scale(eta(next) + reach)};
  Size size{.level = {before, after.value}, .difference = difference_of({before, before, before}, after)};
  if (before > 0 && after.value > 0) size.ratio = {after.value / before, after.low / before, after.high / before};
  if (rows.is_known(right.begin)) {
    const double length = to_double(right.end - right.begin);
    size.total_effect = {length * size.difference.value, length * size.difference.low, length * size.difference.high};
  }
  size.moves = {level_move(size.level, size.difference, size.ratio)};
  return size;
}

/// Under the local check, the dispersion is deliberately high, and is the same for the whole series. So the reported
/// standard errors come from the long-run variance of each segment's own scores.
inline void replace_standard_errors(const Side& side, Segment& segment) {
  const Index size = segment.coefficients.size() / size_of(side.errors);
  for (Index place = 0; place < segment.coefficients.size() && !segment.separated; ++place) {
    if (segment.standard_errors[place] == 0) continue;
    const Contrast one = side.errors[to_size(place / size)].contrast(unit_vector(size, place % size));
    segment.standard_errors[place] = std::sqrt(one.unit_variance * long_run_variance(one.scores, one.parameters));
  }
}

/// The aspects that clearly moved, the largest first. Each is allowed for the others of its kind, and for the search
/// over `places` places, which seeks out chance jumps as well as true ones. If none is clear by itself, and the
/// change is not `explained` otherwise, the likeliest stands for it.
inline std::vector<Move> clear_moves(std::vector<Aspect> aspects, double places, bool explained) {
  const auto chance = [&](const Aspect& one) {
    const double searched = places > 1 ? largest_chi_squared_tail(one.test.statistic, 1, places, 1) : 0;
    return one.tries * (std::max)(one.test.p(), searched);
  };
  std::ranges::stable_sort(aspects, std::greater(), &Aspect::effect);
  std::vector<Move> moves;
  for (const Aspect& one : aspects) {
    if (one.changed.value_or(chance(one) < significance)) moves.push_back(one.move);
  }
  if (moves.empty() && !aspects.empty() && !explained)
    moves.push_back(std::ranges::min(aspects, {}, [](const Aspect& one) { return one.tries * one.test.p(); }).move);
  return moves;
}

/// A predictor has `changed` only if it also passes Holm's rule by its own scores, which allow for uneven and
/// correlated noise. The model's errors stay as a second test, since the scores of a rare indicator can all be small by
/// chance. In a `separated` fit the other coefficients mean nothing.
inline void confirm_changed(std::vector<Aspect>& aspects, bool separated, Positions& changed) {
  const auto is_coefficient = [](const Aspect& one) {
    return one.move.kind == Move::Kind::coefficients || one.move.kind == Move::Kind::memory;
  };
  std::vector<double> p;
  for (const Aspect& one : aspects) {
    if (is_coefficient(one)) p.push_back(one.test.p());
  }
  const Positions passed = holm(p);
  Index index = 0;
  for (Aspect& one : aspects) {
    if (!is_coefficient(one)) continue;
    if (!std::ranges::binary_search(passed, index++)) std::erase(changed, one.move.term);
    one.changed = std::ranges::binary_search(changed, one.move.term);
  }
  std::erase_if(aspects, [&](const Aspect& one) { return separated && one.changed == false; });
}

/// Adds what moved in the noise to `moves`, in the response's units and in order of amount. `level` is that at the
/// change.
inline void add_regime_moves(const RegimeChange& change, const Scale& scale, double level, std::vector<Move>& moves) {
  const double unit = scale.slope(scale.inverse(level), level);
  auto place = moves.begin();
  for (Move move : change.moves) {
    move.amount *= unit;
    if (move.kind == Move::Kind::distribution) move.sides = {scale(move.sides.before), scale(move.sides.after)};
    move.base = move.kind == Move::Kind::slope ? level : move.base * unit;
    if (move.kind == Move::Kind::slope && move.amount * move.sides.after > 0) move.rise = move.amount;
    place =
        std::find_if(place, moves.end(), [&](const Move& one) { return std::abs(one.amount) < std::abs(move.amount); });
    place = moves.insert(place, move) + 1;
  }
}

/// The jump at a searched bend owes much to chance, so one that is not clear is given as none.
inline void claim_no_jump(Size& size) {
  const auto moved = [&](Move::Kind kind) {
    return std::ranges::any_of(size.moves,
                               [&](const Move& move) { return move.kind == kind && move.response == size.response; });
  };
  if (!moved(Move::Kind::slope) || moved(Move::Kind::level) || size.adjusted) return;
  const auto centre_on = [](double none, Estimate& one) {
    one = {none, (std::min)(one.low, none), (std::max)(one.high, none)};
  };
  size.level.before = size.level.after = (size.level.before + size.level.after) / 2;
  centre_on(0, size.difference);
  for (std::optional<Estimate>* ratio : {&size.ratio, &size.odds_ratio}) {
    if (*ratio) centre_on(1, **ratio);
  }
}

/// What moved at a change between the rows of `both`: in the fit, and in any new regime, whose evidence then enters
/// `p`. A new distribution or pattern leads.
inline std::vector<Move> moves_at(const Solution& solution, const Regressors& regressors, Range both, Index change,
                                  std::vector<Aspect> aspects, const std::vector<Size>& sizes, double& p) {
  const bool known = regressors.rows.is_known(change);
  const RegimeChange* const regime = solution.regimes.at(change);
  const bool explained = regime != nullptr && !regime->moves.empty();
  std::vector<Move> moves;
  if (!known || p < significance)
    moves = clear_moves(std::move(aspects), known ? 1 : to_double(both.size()), explained);
  if (!explained) return moves;
  add_regime_moves(*regime, regressors.scale, sizes[to_size(regime->moves.front().response)].level.before, moves);
  p = solution.spec.is_nonparametric() && !known ? regime->p : (std::min)(p, regime->p);
  std::stable_partition(moves.begin(), moves.end(),
                        [](const Move& move) { return move.kind >= Move::Kind::distribution; });
  return moves;
}

/// The account of change `index`. The finding receives its p-value, and any fit that is carried forward.
inline Size size_of_change(Solution& solution, const Regressors& regressors, const Sizer& sizer, Index index,
                           const Request& request, ChangeTests& tests, Finding& finding) {
  double& p = finding.p_values[to_size(index)];
  const Segmentation& found = solution.fit.found;
  const Segment& left = found.segments[to_size(index)];
  const Segment& right = found.segments[to_size(index + 1)];
  const bool known = regressors.rows.is_known(right.begin);
  std::vector<Aspect> aspects;
  std::vector<Size> sizes;
  std::vector<Estimate> coefficients;
  for (Index j = 0; j < regressors.rows.responses(); ++j) {
    const Size& own = sizes.emplace_back(sizer.size(j, aspects));
    coefficients.insert(coefficients.end(), own.coefficients.begin(), own.coefficients.end());
  }
  for (Index j = 0; j < size_of(sizes) && !known && sizes[to_size(j)].slope && !regressors.loss.continuous; ++j) {
    if (bend_without_jump(regressors, left, right, j, found.min_segment))
      std::erase_if(aspects,
                    [&](const Aspect& one) { return one.move.kind == Move::Kind::level && one.move.response == j; });
  }
  confirm_changed(aspects, left.separated || right.separated, solution.fit.found.changed[to_size(index)]);
  const bool brief = known && (ChangeTests::is_brief(left) || ChangeTests::is_brief(right));
  if (brief) std::erase_if(aspects, [](const Aspect& one) { return one.move.kind != Move::Kind::level; });
  const bool level_alone = regressors.size() == 1 && aspects.size() == 1 && !left.separated && !right.separated;
  p = tests.p_value(index, level_alone ? std::optional(aspects.front().test) : std::nullopt);
  for (const SparseChange& change : solution.sparse) p = change.position == right.begin ? (std::min)(p, change.p) : p;

  std::vector<Move> moves =
      moves_at(solution, regressors, {left.begin, right.end}, right.begin, std::move(aspects), sizes, p);
  std::stable_partition(moves.begin(), moves.end(), [&](const Move& move) { return passes(request, move); });
  const Span shares = sizes.size() > 1 ? span_of(found.contributions[to_size(index)]) : Span();
  const Index leader =
      moves.empty() ? static_cast<Index>(std::ranges::max_element(shares) - shares.begin()) : moves.front().response;
  Size size = std::move(sizes[to_size(leader)]);
  size.coefficients = std::move(coefficients);
  size.moves = std::move(moves);
  // The old fit is carried forward row by row, which a panel's lags do not follow.
  if (known && !request.at.empty() && (request.unit.empty() || regressors.lags == 0))
    size.total_effect = sizer.total_effect(leader, finding.carried);
  if (!known) claim_no_jump(size);
  return size;
}

/// The same in a walk. `p` is that of a jump, and becomes that of the change.
inline Size size_in_walk(const Solution& solution, const Regressors& regressors, Index index, const Request& request,
                         double& p) {
  const Index change = solution.fit.found.change_points[to_size(index)];
  const RegimeChange* const regime = solution.regimes.at(change);
  Size size = size_of_jump(solution, regressors, index, request.confidence.value_or(0.95));
  if ((regressors.rows.is_known(change) || regime != nullptr) && p >= significance) size.moves.clear();
  if (regime == nullptr) return size;
  add_regime_moves(*regime, regressors.scale, size.level.before, size.moves);
  std::ranges::stable_sort(size.moves, std::greater(), [&](const Move& move) { return passes(request, move); });
  p = (std::min)(p, regime->p);
  return size;
}

/// About the noise of each response. Least squares needs no scale, and there this only keeps its squares in range.
inline std::vector<double> units_of(const Regressors& regressors, double dispersion) {
  std::vector<double> units;
  for (Index j = 0; j < regressors.rows.responses(); ++j) {
    const double unit =
        regressors.loss.joint ? largest_size(regressors.rows.y.column(j)) + 1e-300 : std::sqrt(dispersion);
    units.push_back(regressors.scale.has_link() ? 1 : unit);
  }
  return units;
}

/// The first response's level at a segment's first row and at its last.
inline Sides level_at_ends(const Regressors& regressors, const Segment& segment) {
  require(regressors.rows.count_with_weight({segment.begin, segment.end}) > 0 || regressors.rows.known.empty(),
          "the known changes leave a segment in which no row has all its lags; ask for fewer lags", Remedy{"at"},
          Remedy{"lags"});
  const Levels levels(regressors, segment);
  const auto level_at = [&](Index row) { return regressors.scale(levels.level(0, levels.own(), row).eta); };
  const double first = level_at(segment.begin);
  return {first, regressors.has(Regressors::Role::trend) ? level_at(segment.end - 1) : first};
}

/// Sets a finding's levels, sizes and p-values.
inline void account_for_changes(Solution& solution, const Regressors& regressors, const Request& request,
                                Finding& finding) {
  Segmentation& found = solution.fit.found;
  for (const Segment& segment : found.segments) finding.levels.push_back(level_at_ends(regressors, segment));
  const bool correlated = solution.spec.check || solution.spec.is_nonparametric();
  if (found.change_points.empty() && !correlated) return;

  const double confidence = request.confidence.value_or(0.95);
  ChangeTests tests(solution, regressors);
  const std::vector<double> units = units_of(regressors, found.dispersion);
  const bool walk = solution.spec.model == Spec::Model::walk;
  finding.p_values.resize(found.change_points.size());
  if (!request.at.empty() && !walk) finding.carried = filled(found.fitted.size(), missing);
  for (Index index = 0; walk && index < size_of(found.change_points); ++index)
    finding.sizes.push_back(
        size_in_walk(solution, regressors, index, request, finding.p_values[to_size(index)] = tests.p_value(index)));
  std::optional<Side> left;
  for (Index index = 0; !walk && index < size_of(found.segments); ++index) {
    Side right(regressors, found.segments[to_size(index)], units);
    if (correlated) replace_standard_errors(right, found.segments[to_size(index)]);
    if (left) {
      finding.sizes.push_back(size_of_change(solution, regressors, Sizer(regressors, *left, right, confidence),
                                             index - 1, request, tests, finding));
    }
    left.emplace(std::move(right));
  }
  for (Size& size : finding.sizes) {
    for (const Move& move : size.moves) {
      if (move.kind == Move::Kind::spread && move.response == size.response) size.deviation = move.sides;
    }
    size.amount = size.moves.empty() ? size.difference.value : size.moves.front().amount;
    size.base = size.moves.empty() ? size.level.before : size.moves.front().base;
  }
}

}  // namespace seam::detail
