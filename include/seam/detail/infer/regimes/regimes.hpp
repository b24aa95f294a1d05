#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "seam/detail/infer/regimes/search.hpp"

namespace seam::detail {

/// The standard deviation of each row's noise, up to a factor, if it clearly grows with a predictor or with a power of
/// one. Otherwise it is empty. This is Glejser's test, on the logarithms of the residuals' sizes.
inline std::vector<double> scale_by_predictor(const Rows& rows, const Positions& kept, Span residuals) {
  const double count = to_double(size_of(kept));
  const auto centred_logs = [&](std::vector<double> values, bool logs) {
    const double floor = norm_of(values) / std::sqrt(count) / 100 + 1e-300;
    for (double& value : values) value = logs ? std::log(std::abs(value) + floor) : value;
    centre(values);
    return values;
  };
  const std::vector<double> sizes = centred_logs({residuals.begin(), residuals.end()}, true);
  std::vector<double> best;
  double clearest = 2 * std::log(count * to_double(rows.x.cols())) + 4;
  for (Index j = 0; j < 2 * rows.x.cols(); ++j) {
    if (is_constant(rows.x.column(j / 2))) continue;
    std::vector<double> x(kept.size());
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = rows.x(kept[i], j / 2);
    x = centred_logs(std::move(x), j % 2 == 1);
    pull_in_extremes(x);
    const double slope = dot(x, sizes) / (dot(x, x) + 1e-300);
    std::vector<double> scores(x.size());
    for (std::size_t i = 0; i < x.size(); ++i) scores[i] = x[i] * (sizes[i] - slope * x[i]);
    const double statistic = std::pow(dot(x, sizes), 2) / (count * long_run_variance(scores, 1) + 1e-300);
    if (statistic <= clearest) continue;
    clearest = statistic;
    for (double& value : x) value = std::exp(slope * value);
    best = std::move(x);
  }
  return best;
}

/// Whether most values repeat the one before, but in short runs, as do amounts that are mostly 0. The residuals of such
/// rows are the fit itself, and say nothing of the noise.
inline bool has_scattered_ties(Span y) {
  Index ties = 0;
  Index runs = 0;
  for (std::size_t i = 2; i < y.size(); ++i) {
    ties += y[i] == y[i - 1] ? 1 : 0;
    runs += y[i] == y[i - 1] && y[i - 1] != y[i - 2] ? 1 : 0;
  }
  return 3 * ties > size_of(y) && runs > RegimeSearch::min_regime;
}

/// How the noise of a fit is uneven: along the rows, and with a predictor. `changes` is in order.
struct Regimes {
  std::vector<RegimeChange> changes{};
  /// As from `scale_by_predictor`, but for all the rows.
  std::vector<double> scales{};

  [[nodiscard]] bool empty() const { return changes.empty() && scales.empty(); }

  [[nodiscard]] Positions positions() const {
    Positions all(changes.size());
    std::ranges::transform(changes, all.begin(), &RegimeChange::position);
    return all;
  }

  /// The change at this position, if there is one.
  [[nodiscard]] const RegimeChange* at(Index position) const {
    const auto found = std::ranges::lower_bound(changes, position, {}, &RegimeChange::position);
    return found != changes.end() && found->position == position ? &*found : nullptr;
  }

  /// `residuals` holds each response's in turn, each times the root of its row's weight.
  static Regimes of(const Rows& rows, const Eigen::VectorXd& residuals, bool drifts) {
    const Positions kept = rows.with_weight();
    std::vector<std::vector<double>> lists(to_size(residuals.size() / rows.count), std::vector<double>(kept.size()));
    for (Index j = 0; j < size_of(lists); ++j)
      std::ranges::transform(kept, lists[to_size(j)].begin(),
                             [&](Index row) { return residuals[j * rows.count + row]; });
    Regimes found;
    if (has_scattered_ties(rows.y.column())) return found;
    if (lists.size() == 1 && !rows.is_level()) {
      const std::vector<double> own = scale_by_predictor(rows, kept, lists.front());
      found.scales.resize(own.empty() ? 0 : to_size(rows.count), 1);
      for (std::size_t i = 0; i < own.size(); ++i) lists.front()[i] /= found.scales[to_size(kept[i])] = own[i];
    }
    found.changes = RegimeSearch(std::move(lists), drifts).run();
    for (RegimeChange& change : found.changes) {
      change.likely = {kept[to_size(change.likely.begin)], kept[to_size(change.likely.end)]};
      change.position = kept[to_size(change.position)];
      while (!rows.cuts.empty() && change.position < rows.count && !rows.cuts[to_size(change.position)])
        ++change.position;
    }
    std::erase_if(found.changes, [&](const RegimeChange& change) { return change.position == rows.count; });
    found.keep_in_order();
    return found;
  }

  /// One of the other changes that lies where a regime's is likely, or within `apart` of that, stands for both, since a
  /// level's place is the sharper.
  void move_to(const Positions& others, Index apart) {
    for (RegimeChange& change : changes) {
      const Range likely{change.likely.begin - apart - Prewhitening::order, change.likely.end + apart};
      const Positions shared = shifted(inside(others, likely), likely.begin);
      if (!shared.empty())
        change.position = std::ranges::min(shared, {}, [&](Index one) { return std::abs(one - change.position); });
    }
    keep_in_order();
  }

  /// A walk's residuals are its steps less this.
  void add_drift(double drift) {
    for (RegimeChange& change : changes) {
      for (Move& move : change.moves) {
        if (move.kind == Move::Kind::slope) move.sides = {move.sides.before + drift, move.sides.after + drift};
      }
    }
  }

  void keep_in_order() {
    Index last = 0;
    std::erase_if(changes, [&](const RegimeChange& change) {
      return std::exchange(last, (std::max)(last, change.position)) >= change.position;
    });
  }
};

}  // namespace seam::detail
