#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <functional>
#include <utility>
#include <vector>

#include "seam/detail/fit/sparse/active_set.hpp"
#include "seam/detail/model/model.hpp"
#include "seam/detail/search/fast/tuning.hpp"
#include "seam/detail/search/rules.hpp"

// Among thousands of penalised columns, few ever leave 0. So a search runs on a working set of them, which grows until
// the answer's fits need no other.
namespace seam::detail {

template <class M>
concept Screenable = SegmentModel<M> && std::constructible_from<M, const M&, const Positions&>;

template <Screenable M>
class WorkingSet {
 public:
  /// Both must outlive the set.
  WorkingSet(const M& model, const Rules& rules) : model_(model), rules_(rules), urges_(to_size(model.terms().size())) {
    if (model.sparsity().intercept >= 0) kept_ = {model.sparsity().intercept};
  }

  [[nodiscard]] const Positions& kept() const { return kept_; }

  /// Notes the columns that would leave 0 in some rows, or in their halves, quarters and so on. θ is their fit on the
  /// kept columns.
  void examine(Range rows, const Eigen::VectorXd& theta) {
    Eigen::VectorXd wide = filled(size_of(urges_), 0);
    for (Index k = 0; k < theta.size(); ++k) wide[kept_[to_size(k)]] = theta[k];
    gradient_of(rows, wide, false);
  }

  /// Takes in those that are nearest to leaving 0, and at most doubles. It returns whether any would leave it.
  bool grow() {
    const auto leaves = [&](double urge, double step) {
      const auto& regulariser = model_.sparsity().regulariser;
      return regulariser.prox(urge, step) != 0 || regulariser.prox(-urge, step) != 0;
    };
    for (const Index j : kept_) urges_[to_size(j)] = 0;
    std::vector<std::pair<double, Index>> rivals;
    for (Index j = 0; j < size_of(urges_); ++j) {
      const double urge = std::exchange(urges_[to_size(j)], 0);
      if (kept_.size() <= 1 || leaves(urge, tuning::screening_margin)) rivals.emplace_back(-urge, j);
    }
    std::sort(rivals.begin(), rivals.end());
    rivals.resize((std::min)(rivals.size(), (std::max)(kept_.size(), tuning::first_working_set)));
    for (const auto& [urge, j] : rivals) kept_.push_back(j);
    sort_unique(kept_);
    return !rivals.empty() && leaves(rivals.front().first, 1);
  }

 private:
  /// Among the many parts of a segment, chance takes the steepest slope further than λ allows for.
  // NOLINTNEXTLINE(misc-no-recursion): each call halves the rows
  Eigen::VectorXd gradient_of(Range rows, const Eigen::VectorXd& theta, bool is_part) {
    ActiveSet sums{.anchor = theta, .gradient = {}, .columns = {}, .gram = {}};
    if (rows.size() < 2 * (std::max)(rules_.min_segment, tuning::survey_block)) {
      sums.gradient.setZero(theta.size());
      model_.terms().add_rows(rows, sums);
    } else {
      sums.gradient = gradient_of(part_of(rows, 0, 2), theta, true);
      add_multiple(1, span_of(gradient_of(part_of(rows, 1, 2), theta, true)), sums.gradient.data());
    }
    const double tries = is_part ? to_double(rules_.rows) / to_double(rows.size()) : 1;
    const double lambda = model_.sparsity().at_weight(model_.terms().total_weight(rows)).lambda *
                          std::sqrt(1 + std::log(tries) / std::log(to_double(theta.size())));
    for (Index j = 0; j < theta.size(); ++j)
      urges_[to_size(j)] = (std::max)(urges_[to_size(j)], std::abs(sums.gradient[j]) / (lambda + 1e-100));
    return std::move(sums.gradient);
  }

  const M& model_;
  const Rules& rules_;
  Positions kept_;
  /// Each column's steepest slope, over λ.
  std::vector<double> urges_;
};

/// `search` is given the model on each working set, or the whole model once that is hardly wider.
template <Screenable M>
Positions search_screened(const M& model, const Rules& rules, const std::function<Positions(const M&)>& search) {
  const Index columns = model.terms().size();
  if (columns < tuning::least_screened) return search(model);
  WorkingSet working(model, rules);
  working.examine({0, rules.rows}, {});
  working.grow();
  while (2 * size_of(working.kept()) < columns) {
    const M narrow(model, working.kept());
    Positions changes = search(narrow);

    auto fitter = narrow.fitter();
    for (Index index = 0; index <= size_of(changes); ++index) {
      const Range rows = segment_of(changes, index, rules.rows);
      working.examine(rows, fit_rows(fitter, rows).theta);
    }
    if (!working.grow()) return changes;
  }
  return search(model);
}

}  // namespace seam::detail
