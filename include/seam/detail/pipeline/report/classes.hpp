#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/pipeline/report/account.hpp"

// The account of the changes among several classes.
namespace seam::detail {

/// Each class's share of a segment's rows, and their weight.
inline std::pair<std::vector<double>, double> class_shares(const Rows& rows, const Segment& segment, Index classes) {
  std::vector<double> shares(to_size(classes));
  for (Index row = segment.begin; row < segment.end; ++row)
    shares[static_cast<std::size_t>(rows.y[row])] += rows.weight(row);
  const double total = sum_of(shares);
  divide(shares, total, shares.data());
  return {std::move(shares), total};
}

/// A level is a class's share of the rows. Its interval is Agresti and Caffo's.
inline Size size_among_classes(const Solution& solution, Index index, Index classes, const Request& request) {
  const Segmentation& found = solution.fit.found;
  const Segment& left = found.segments[to_size(index)];
  const Segment& right = found.segments[to_size(index + 1)];
  const double reach = normal_quantile(request.confidence.value_or(0.95));
  const std::array sides{class_shares(solution.rows, left, classes), class_shares(solution.rows, right, classes)};
  std::vector<Aspect> aspects;
  for (Index c = 0; c < classes; ++c) {
    double variance = 0;
    for (const auto& [shares, total] : sides) {
      const double share = (shares[to_size(c)] * total + 1) / (total + 2);
      variance += found.dispersion * share * (1 - share) / (total + 2);
    }
    const Sides level{sides[0].first[to_size(c)], sides[1].first[to_size(c)]};
    const double moved = level.after - level.before;
    const double error = std::sqrt(variance);
    aspects.push_back({level_move(level, {moved, moved - reach * error, moved + reach * error}, std::nullopt),
                       Wald::of(moved, error), to_double(classes), std::abs(moved) / error});
    aspects.back().move.response = c;
  }
  const Move leader = std::ranges::max(aspects, {}, &Aspect::effect).move;
  Size size{.response = leader.response, .level = leader.sides, .difference = leader.difference};
  const Index each = left.coefficients.size() / (classes - 1);
  for (Index j = 0; j < left.coefficients.size(); ++j) {
    const double moved = right.coefficients[j] - left.coefficients[j];
    const double error = std::hypot(left.standard_errors[j], right.standard_errors[j]);
    size.coefficients.push_back({moved, moved - reach * error, moved + reach * error});
    if (!std::ranges::binary_search(found.changed[to_size(index)], j) || (j % each == 0 && !request.no_intercept))
      continue;
    const Move move{.kind = Move::Kind::coefficients,
                    .response = 1 + j / each,
                    .term = j,
                    .sides = {left.coefficients[j], right.coefficients[j]},
                    .amount = moved,
                    .base = 1};
    aspects.push_back({.move = move, .effect = std::abs(moved) / error, .changed = true});
  }
  size.moves = clear_moves(std::move(aspects), to_double(right.end - left.begin), solution.rows.is_known(right.begin));
  std::stable_partition(size.moves.begin(), size.moves.end(), [&](const Move& move) { return passes(request, move); });
  size.amount = size.moves.empty() ? leader.amount : size.moves.front().amount;
  size.base = size.moves.empty() ? leader.base : size.moves.front().base;
  return size;
}

/// As `account_for_changes`, where the response is one of several classes.
inline void account_for_classes(const Solution& solution, const Request& request, Finding& finding) {
  const Segmentation& found = solution.fit.found;
  const Index classes = solution.fit.standardised.size() / solution.rows.count;
  for (const Segment& segment : found.segments) {
    const double first = class_shares(solution.rows, segment, classes).first.front();
    finding.levels.push_back({first, first});
  }
  const double parameters = std::round(solution.fit.parameters * to_double(classes));
  const std::vector<double> evidence = evidence_for(solution, solution.engine);
  for (std::size_t i = 0; i < evidence.size(); ++i) {
    finding.sizes.push_back(size_among_classes(solution, static_cast<Index>(i), classes, request));
    const double rows = to_double(found.segments[i + 1].end - found.segments[i].begin);
    finding.p_values.push_back(
        solution.rows.is_known(found.change_points[i])
            ? chi_squared_tail(2 * evidence[i], parameters)
            : largest_chi_squared_tail(2 * evidence[i], parameters, rows, to_double(found.min_segment)));
  }
}

}  // namespace seam::detail
