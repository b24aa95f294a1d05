#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>
#include <variant>
#include <vector>

#include "seam/detail/base/positions.hpp"
#include "seam/method/methods.hpp"
#include "seam/options.hpp"

namespace seam::detail {

/// The problem that a search solves, with every default filled in.
struct Rules {
  Index rows = 0;
  Index min_segment = 1;
  double penalty = 0;
  /// A segment of m rows adds `length_weight` log(m / n) to the objective.
  double length_weight = 0;
  std::optional<Index> changes{};
  /// For each position, whether a change may fall there. Null allows all.
  const std::vector<bool>* cuts = nullptr;
  Index threads = 1;
  /// The rules may cover a window of a longer series. Positions then count from `origin`.
  Index origin = 0;
  Index series_rows = rows;
  /// Whether a nearly best answer will do, as it does for an estimate of the noise.
  bool roughly = false;
  /// With a given number of changes: about what the least useful of them gains, if that is known.
  std::optional<double> margin{};

  [[nodiscard]] Range window() const { return {origin, origin + rows}; }

  /// Splitting a segment lowers the sum of these terms, so they never make pruning unsafe.
  [[nodiscard]] double length_term(Index length) const {
    return length_weight == 0 ? 0 : length_weight * std::log(to_double(length) / to_double(series_rows));
  }

  /// The objective if every segment cost nothing.
  [[nodiscard]] double least_objective() const {
    return to_double(changes.value_or(0)) * penalty +
           to_double(changes.value_or(rows / min_segment) + 1) * length_term(min_segment);
  }

  /// One pass over a short series is over before a thread has started.
  [[nodiscard]] Index threads_for_a_pass() const { return rows >= 20000 ? threads : 1; }

  [[nodiscard]] bool allows(Index position) const {
    return position >= min_segment && position <= rows - min_segment &&
           (cuts == nullptr || (*cuts)[to_size(origin + position)]);
  }

  /// Adds allowed positions inside `range`, each at least `stride` rows after the last.
  void add_grid(Range range, Index stride, Positions& grid) const {
    for (Index position = range.begin + stride; position < range.end;) {
      const bool allowed = allows(position);
      if (allowed) grid.push_back(position);
      position += allowed ? stride : 1;
    }
  }

  /// The ends of `range`, and that grid between them.
  [[nodiscard]] Positions grid(Range range, Index stride) const {
    Positions positions{range.begin};
    add_grid(range, stride, positions);
    positions.push_back(range.end);
    return positions;
  }

  /// As many changes as can be, each as early as can be.
  [[nodiscard]] Positions densest() const {
    Positions positions;
    add_grid({0, rows}, min_segment, positions);
    return positions;
  }

  [[nodiscard]] Rules within(Range part) const {
    Rules other = *this;
    other.origin += part.begin;
    other.rows = part.size();
    return other;
  }

  [[nodiscard]] Rules with_penalty(double each_change) const {
    Rules other = *this;
    other.penalty = each_change;
    other.changes.reset();
    return other;
  }
};

/// The rules of a search for a model that has `parameters` coefficients in each segment.
inline Rules make_rules(const Spec& spec, Index rows, double parameters, Index min_segment,
                        const std::vector<bool>& cuts, int threads) {
  Rules rules{.rows = rows,
              .min_segment = spec.min_segment.value_or((std::min)(min_segment, rows)),
              .changes = spec.changes,
              .cuts = cuts.empty() ? nullptr : &cuts,
              .threads = threads};
  if (const Criterion* criterion = std::get_if<Criterion>(&spec.penalty)) {
    const bool bic = *criterion == Criterion::bic;
    const double half = *criterion == Criterion::mdl ? std::numbers::log2e / 2 : 0.5;
    rules.penalty = half * (parameters + (bic ? 1 : 2)) * std::log(to_double(rows));
    rules.length_weight = bic ? 0 : half * parameters;
  } else {
    rules.penalty = *std::get_if<double>(&spec.penalty);
  }
  if (rules.changes) {
    const Index most = size_of(rules.densest());
    require(*rules.changes <= most, *rules.changes, " changes were asked for, but ", rows,
            " rows with a minimum segment of ", rules.min_segment, cuts.empty() ? "" : " and these cuts",
            " have room for ", most);
  }
  return rules;
}

/// An answer, and how far above the optimum it may lie.
struct Proof {
  Positions changes;
  /// By the search's own fits, if it knows.
  double objective = infinite_cost;
  double gap = infinite_cost;
  /// The gap is no more than the error of those fits.
  bool optimal = false;
};

/// When a search stops short of the optimum.
struct Limits {
  double gap = 0;
  std::size_t bytes = Exact().memory;
  /// The rounding error in a cost, beyond which running sums are not used. `Exact` needs that error to be negligible.
  double rounding = 1e-5;
};

}  // namespace seam::detail
