#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/infer/neighbours/search.hpp"
#include "seam/detail/pipeline/check.hpp"
#include "seam/detail/pipeline/prepare.hpp"

// The third stage: the search, in turn with all that depends on its changes, and then the check.
namespace seam::detail {

/// Estimates what all the segments share in turn with the changes. Each round searches, and then refits the first thing
/// that is out of date: the noise, the shape, the seasons and the shared coefficients, or the regimes.
class Alternation {
 public:
  /// All three must outlive the alternation.
  Alternation(Solution& solution, const Plan& plan, Context& context) : now_(solution), plan_(plan), context_(context) {
    // The seasons' first fit was for no change.
    if (!solution.shared) refitted_for_.emplace_back();
  }

  void run() {
    // Each refit has a test of its own for when to stop. This only guards against a cycle between them.
    constexpr int most_rounds = 60;
    if (!now_.dispersion) restart_noise();
    const bool needs_fit = now_.spec.long_run || now_.spec.regimes || now_.shared || now_.engine.reshaped;
    for (int round = 1;; ++round) {
      now_.segmenter.reset();
      now_.segmenter = now_.segmenter_of(now_.rows, context_.threads);
      Rules rules = now_.segmenter->rules();
      rules.roughly = plan_.purpose == Plan::Purpose::trial;
      now_.proof = now_.segmenter->search(rules, context_.progress.next_round());
      const Fit fit =
          needs_fit ? now_.segmenter->fit(now_.proof.changes, now_.engine.reshaped || now_.spec.regimes) : Fit();
      // The regimes' weights are relative to all else, which stays as it is from then on.
      const bool moved = reweighings_ == 0 && (refit_noise(fit) || refit_shape(fit.found) || refit_terms(fit.found));
      if (round == most_rounds || (!moved && !refit_regimes(fit))) return;
    }
  }

 private:
  [[nodiscard]] double least() const { return least_dispersion(now_.rows, now_.engine.measured()); }

  /// Starts the long-run dispersion at the residual variance with no change. From a lower start, false changes would
  /// absorb the autocorrelation, and the residuals would never show it. An exact fit keeps the model's own estimate.
  void restart_noise() {
    if (!now_.spec.long_run) return;
    dispersions_.clear();
    const auto whole = now_.segmenter_of(now_.rows, context_.threads);
    const Fit fit = whole->fit({}, false);
    const Noise noise(fit, whole->rows(), false);
    // The likelihood of a changing noise has no scale to estimate.
    double first = has_spread(fit.found.segments.front()) ? 1 : noise.short_run_dispersion();
    if (plan_.from_below) {
      first = (std::max)(noise.dispersion_from_differences(), now_.engine.mean->in_noise_units() ? 0.0 : 1.0);
      // Noise that is not slow has a long-run variance of at most six times that between neighbours.
      highest_ = 12 * first;
    }
    now_.dispersion = first > least() ? std::optional(first) : std::nullopt;
  }

  bool refit_noise(const Fit& fit) {
    constexpr std::size_t most_refits = 12;
    // A relative change of this size is below the estimate's sampling error, on any but a very long series.
    constexpr double converged = 0.05;
    if (!now_.spec.long_run || !now_.dispersion) return false;
    const double used = dispersions_.emplace_back(*now_.dispersion);
    const double next = Noise(fit, now_.segmenter->rows(), now_.has_predictors())
                            .dispersion(now_.rows.all(), size_of(fit.found.segments));
    const auto recurs = [&](double old) { return std::abs(next / old - 1) < converged; };
    now_.abandoned = used > highest_ && next > used;
    if (next <= least() || now_.abandoned || dispersions_.size() == most_refits ||
        std::ranges::any_of(dispersions_, recurs))
      return false;
    now_.dispersion = next;
    return true;
  }

  bool refit_shape(const Segmentation& found) {
    // The means hardly depend on the shape, so three refits are usual.
    constexpr double converged = 1e-3;
    if (!now_.engine.reshaped) return false;
    Engine next = now_.engine.reshaped(now_.rows, found.fitted);
    if (std::abs(std::log(next.shape / now_.engine.shape)) < converged) return false;
    now_.engine = std::move(next);
    add_terms_again(found);
    return true;
  }

  bool refit_terms(const Segmentation& found) {
    const bool seasonal = !now_.seasons.listed().empty() && now_.spec.model != Spec::Model::walk;
    // A fit of the shared coefficients lowers the objective, and so must settle. One of shrunken seasons need not.
    const std::size_t most_refits = seasonal ? 5 : 20;
    if ((!seasonal && !now_.shared) || refitted_for_.size() == most_refits ||
        std::ranges::count(refitted_for_, now_.proof.changes) > 0)
      return false;
    const Positions& changes = refitted_for_.emplace_back(
        seasonal && refitted_for_.size() == 1 && !now_.shared ? large_changes() : now_.proof.changes);
    if (now_.shared && !now_.dispersion) {
      // The model's estimate does not allow for the degrees of freedom that the shared coefficients have used.
      const Index rows = now_.rows.count;
      const Index spare = now_.engine.measured() ? (std::max)(rows - now_.shared->size(), rows / 2 + 1) : rows;
      now_.dispersion = found.dispersion * to_double(rows) / to_double(spare);
    }
    if (seasonal) {
      now_.seasons.fit(now_.rows, now_.engine, now_.spec, now_.dispersion, changes);
      add_terms_again(found);
    } else {
      now_.rows = now_.shared->refit(found);
      dispersions_.clear();
    }
    return true;
  }

  /// Finds the regimes of the residuals, and weighs each by its own long-run variance.
  bool refit_regimes(const Fit& fit) {
    constexpr int most_reweighings = 4;
    if (!now_.spec.regimes || reweighings_ == most_reweighings ||
        (reweighings_ > 0 && now_.proof.changes == reweighed_for_))
      return false;
    if (reweighings_++ == 0) unweighted_ = now_.rows;
    reweighed_for_ = now_.proof.changes;
    now_.dispersion = fit.found.dispersion;
    Fit plain = fit;
    plain.standardised = fit.found.residuals;
    const Index count = now_.rows.count;
    for (Index i = 0; i < plain.standardised.size(); ++i)
      plain.standardised[i] *= std::sqrt(unweighted_.weight(i % count));
    const bool walk = now_.spec.model == Spec::Model::walk;
    const bool had_none = std::exchange(now_.regimes, Regimes::of(unweighted_, plain.standardised, walk)).empty();
    if (had_none && now_.regimes.empty()) return false;
    now_.regimes.add_drift(now_.segmenter->drift());
    now_.regimes.move_to(now_.proof.changes, fit.found.min_segment);
    now_.rows.weights = unweighted_.weights;
    for (Index row = 0; row < size_of(now_.regimes.scales); ++row)
      now_.rows.edit_weights()[row] /= std::pow(now_.regimes.scales[to_size(row)], 2);
    if (now_.regimes.empty()) return true;
    const auto scaled = now_.segmenter_of(now_.rows, context_.threads);
    const Fit even = scaled->fit(now_.proof.changes, false);
    const Noise noise(even, scaled->rows(), now_.has_predictors());
    const Positions edges = now_.regimes.positions();
    for (Index index = 0; index <= size_of(edges); ++index) {
      const Range rows = segment_of(edges, index, count);
      const double own = noise.dispersion(rows, size_of(inside(now_.proof.changes, rows)) + 1) / fit.found.dispersion;
      // A flat stretch must not take all the digits of the sums.
      divide(Span(now_.rows.edit_weights() + rows.begin, to_size(rows.size())), (std::max)(own, 1e-6),
             now_.rows.edit_weights() + rows.begin);
    }
    return true;
  }

  /// Seasons that were fitted without a step leave false changes, a period apart, which a refit for all the changes
  /// would preserve. Such an echo has a third of the step's size or less, and so a tenth of its gain.
  [[nodiscard]] Positions large_changes() const {
    const Segmenter& segmenter = *now_.segmenter;
    const Positions& all = now_.proof.changes;
    if (all.size() < 2 || now_.spec.changes) return all;
    const double echo = (segmenter.cost({}) - segmenter.cost(all)) / 10;
    Positions large =
        segmenter.search(segmenter.rules().with_penalty((std::max)(segmenter.rules().penalty, echo)), {}).changes;
    return large.empty() ? all : large;
  }

  /// Which rows are outliers depends on the seasons and on the shape.
  void add_terms_again(const Segmentation& found) {
    add_terms(now_.scaled, now_.engine, now_.spec, now_);
    if (now_.shared) now_.rows = now_.shared->refit(found);
    restart_noise();
  }

  Solution& now_;
  const Plan& plan_;
  Context& context_;
  /// Those that were searched at since the rows last changed, and the one above which a start from below has failed.
  std::vector<double> dispersions_;
  double highest_ = infinite_cost;
  std::vector<Positions> refitted_for_;
  int reweighings_ = 0;
  Positions reweighed_for_;
  Rows unweighted_;
};

/// False changes or missed ones can both hold a shared coefficient at a wrong value. So the alternation, which started
/// from their estimate within short blocks, runs again from that with no change. A season cannot mimic a step.
inline void try_second_start(Solution& solution, const Plan& plan, Context& context) {
  if (!solution.shared || solution.shared->only_a_season() || !solution.regimes.empty() ||
      solution.proof.changes.empty())
    return;
  Solution other = solution;
  other.rows = other.shared->refit(other.segmenter->fit({}, false).found);
  Alternation(other, plan, context).run();
  // Objectives compare only at one dispersion.
  const auto objective = [&](const Solution& one) {
    const Fit fit =
        one.engine.segmenter(one.rows, one.spec, solution.dispersion, context.threads)->fit(one.proof.changes, false);
    return fit.found.objective + fit.cost_of_units;
  };
  if (objective(other) < objective(solution) - exact_tolerance) solution = std::move(other);
}

inline void check_changes(Solution& solution, const Plan& plan) {
  Proof& proof = solution.proof;
  if (!plan.spec.check || plan.spec.changes || proof.changes.empty() || solution.abandoned) return;
  Fit searched = solution.segmenter->fit(proof.changes, false);
  // What was proved is the objective of these changes, which fewer will not reach.
  proof.objective = (std::min)(proof.objective, searched.found.objective);
  const Positions passed = checked_changes(solution, std::move(searched));
  solution.dropped = size_of(proof.changes) - size_of(passed);
  proof.changes = plan.purpose == Plan::Purpose::trial ? passed : at_their_bends(solution, passed);
}

inline void add_regime_changes(Solution& solution) {
  if (solution.regimes.empty()) return;
  solution.regimes.move_to(solution.proof.changes, solution.segmenter->rules().min_segment);
  solution.proof = {merged({solution.proof.changes, solution.regimes.positions()})};
}

/// BIC charges a change for every coefficient, so among many it misses one in a few.
inline void add_sparse_changes(Solution& solution, const Plan& plan) {
  // The paper's designs have fewer.
  constexpr Index many_columns = 11;
  const LinearModel* const model = solution.segmenter->linear();
  Spec& spec = solution.spec;
  require(!spec.sparse || (model != nullptr && !spec.changes),
          "changes in a few coefficients need one response, a smooth loss with no regulariser, and a free number of "
          "changes");
  if (plan.purpose == Plan::Purpose::trial || model == nullptr || spec.changes) return;
  spec.sparse = spec.sparse || (!spec.penalty.given() && model->user_columns() >= many_columns);
  if (spec.sparse) solution.sparse = sparse_changes(*model, solution.segmenter->rules(), solution.proof.changes);
  for (const SparseChange& change : solution.sparse)
    solution.proof = {merged({solution.proof.changes, {change.position}})};
}

/// Under the models of a distribution and of a pattern, every change is one of regime. The loss only describes the
/// segments.
inline void search_by_neighbours(Solution& solution, Context& context) {
  Spec& spec = solution.spec;
  require(!context.path, "the model ", name_of(spec.model), " has no penalty path", Remedy{"path"});
  const Move::Kind kind = spec.model == Spec::Model::pattern ? Move::Kind::pattern : Move::Kind::distribution;
  if (!spec.penalty.given()) spec.penalty = NeighbourSearch::usual_threshold(kind);
  if (!spec.min_segment) spec.min_segment = (std::min)(NeighbourSearch::usual_min_segment(kind), solution.rows.count);
  spec.shrink = solution.rows.responses() > 1;
  solution.segmenter = solution.segmenter_of(solution.rows, context.threads);
  solution.regimes.changes = NeighbourSearch(solution.rows, solution.segmenter->rules(), kind).run(context.progress);
  solution.proof = {solution.regimes.positions()};
}

template <Extent E>
Solution solve(Problem problem, const Plan& plan, Context& context) {
  const bool refits = plan.refits(problem);
  Solution solution{std::move(problem), plan.spec, plan.engine, plan.spec.dispersion};
  if constexpr (E == Extent::any_spec) {
    if (plan.spec.is_nonparametric()) {
      search_by_neighbours(solution, context);
      return solution;
    }
  }
  if (!refits) {
    solution.segmenter =
        solution.segmenter_of(plan.keeps_rows() ? solution.rows : std::move(solution.rows), context.threads);
    Rules rules = solution.segmenter->rules();
    rules.roughly = plan.purpose == Plan::Purpose::trial;
    solution.proof = solution.segmenter->search(rules, context.progress);
    context.progress = context.progress.part(1, 1);
  }
  if constexpr (E == Extent::any_spec) {
    if (refits) Alternation(solution, plan, context).run();
    if (plan.purpose != Plan::Purpose::trial) try_second_start(solution, plan, context);
    // The seasons and the changes are fitted in turn, so the search proves nothing about the whole.
    if (!solution.seasons.listed().empty()) solution.proof = {std::move(solution.proof.changes)};
    check_changes(solution, plan);
  }
  add_sparse_changes(solution, plan);
  if constexpr (E == Extent::any_spec) add_regime_changes(solution);
  return solution;
}

}  // namespace seam::detail
