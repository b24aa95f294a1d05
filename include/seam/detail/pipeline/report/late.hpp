#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/infer/brief.hpp"
#include "seam/detail/pipeline/problem.hpp"
#include "seam/detail/pipeline/report/gate.hpp"

// Segments that are too brief for a search: those that a known change cuts off, and one in the very last rows.
namespace seam::detail {

/// Tests some rows against the fit of `reference`. The noise is that of the other rows within `reach` of them, each
/// from its own fit.
inline ShortRunTest test_rows(const FitResiduals& departures, const Segmentation& found, const Segment& reference,
                              Index response, Range rows, Index reach, bool one_sided) {
  std::vector<double> run;
  departures.add(reference, response, rows, run);
  std::vector<double> others;
  for (auto segment = std::ranges::upper_bound(found.segments, rows.begin - reach, {}, &Segment::end);
       segment != found.segments.end() && segment->begin < rows.end + reach; ++segment) {
    const bool holds_them = segment->begin <= rows.begin && rows.begin < segment->end;
    const Range own{(std::max)(segment->begin, rows.begin - reach),
                    holds_them ? rows.begin : (std::min)(segment->end, rows.end + reach)};
    departures.add(holds_them ? reference : *segment, response, own, others);
  }
  return {run, std::move(others), departures.least_deviation(), one_sided};
}

/// Tests a walk's step into a row against its other steps, but for its jumps. `steps` has one for each row.
inline ShortRunTest test_step(Span steps, const Positions& jumps, Index row) {
  std::vector<double> others;
  for (Index other = 1; other < size_of(steps); ++other) {
    if (other != row && !std::ranges::binary_search(jumps, other)) others.push_back(steps[to_size(other)]);
  }
  return {steps.subspan(to_size(row), 1), std::move(others), 0};
}

/// A late change is one of a great many that could have been seen, a row at a time.
inline bool is_late_change(const ShortRunTest& test) { return test.unprecedented && test.p() < 1e-3; }

/// The start of a walk's largest step among its last few, if that is a late change.
inline std::optional<Index> late_jump(const Solution& solution) {
  const Rows& rows = solution.rows;
  std::vector<double> steps(to_size(rows.count));
  Index largest = rows.count - 1;
  for (Index row = rows.count - 1; row > 0; --row) {
    const double step = solution.scaled.y[row] - rows.shift(row) - solution.scaled.y[row - 1] + rows.shift(row - 1);
    steps[to_size(row)] = step / std::sqrt((std::max)(std::abs(rows.time(row) - rows.time(row - 1)), 1.0));
    if (rows.count - row <= brief_rows && std::abs(steps[to_size(row)]) > std::abs(steps[to_size(largest)]))
      largest = row;
  }
  return is_late_change(test_step(steps, solution.proof.changes, largest)) ? std::optional(largest) : std::nullopt;
}

/// Where a change begins that has had too few rows for the search to see it, if some response's last rows lie far
/// outside all that its noise and its spikes have done. For a gate `among_many` series, the last row need only lie far
/// outside the noise, since the others show whether it is a spike.
inline std::optional<Index> late_change(const Solution& solution, const Regressors& regressors, bool among_many) {
  if (solution.spec.model == Spec::Model::walk) return late_jump(solution);
  const Segmentation& found = solution.fit.found;
  const Rows& rows = regressors.rows;
  // Such rows pull a change to the last place that the minimum segment allows, and the fit before that is the one to go
  // by.
  const Segment& last = found.segments.back();
  const bool pressed = last.begin > 0 && last.end - last.begin <= found.min_segment;
  const Segment& reference = pressed ? found.segments[found.segments.size() - 2] : last;
  const Range tail{(std::max)(rows.count - (std::max)(found.min_segment, brief_rows) - 1, last.begin - 1), rows.count};
  if (tail.begin < 0 || regressors.loss.continuous) return std::nullopt;

  const FitResiduals departures(regressors, solution.scaled.y);
  for (Index response = 0; response < rows.responses(); ++response) {
    std::vector<double> z;
    departures.add(reference, response, tail, z);
    // The run goes back as far as the rows are nearer to the last one than to the fit.
    const auto earlier =
        std::find_if(z.rbegin(), z.rend(), [&](double own) { return std::abs(own - z.back()) >= std::abs(own); });
    const Index begin = rows.count - static_cast<Index>(earlier - z.rbegin());
    if (begin == rows.count || begin <= last.begin || earlier == z.rend() ||
        (!rows.cuts.empty() && !rows.cuts[to_size(begin)]))
      continue;
    const ShortRunTest test = test_rows(departures, found, reference, response, {begin, rows.count}, rows.count, true);
    if (is_late_change(test) || (among_many && begin + 1 == rows.count && test.normal_p < 1e-3)) return begin;
  }
  return std::nullopt;
}

/// The first response's lone spikes, by which a gate over many series judges a change that rests on one row.
inline Spikes spikes_of(const Solution& solution, const Regressors& regressors) {
  const Segmentation& found = solution.fit.found;
  const bool last_alone = found.segments.size() > 1 && found.segments.back().begin + 1 == regressors.rows.count;
  if (solution.spec.model == Spec::Model::walk || regressors.rows.count < 4) return {};
  const FitResiduals departures(regressors, solution.scaled.y);
  std::vector<double> z;
  for (std::size_t i = 0; i < found.segments.size(); ++i) {
    const bool tested = last_alone && i + 1 == found.segments.size();
    departures.add(found.segments[tested ? i - 1 : i], 0, {found.segments[i].begin, found.segments[i].end}, z);
  }
  for (double& departure : z) departure = std::abs(departure);
  const double noise = median(z) + 1e-300;
  const bool relative =
      regressors.scale.has_link() || regressors.scale.multiplies() || has_spread(found.segments.front());
  const double level =
      relative ? 1 : std::abs(median({&solution.scaled.y[0], &solution.scaled.y[regressors.rows.count]})) + 1e-300;
  std::vector<Spike> all;
  all.reserve(z.size());
  for (const double departure : z) all.push_back({departure / noise, departure / level, size_of(z) - 1 - size_of(all)});
  Spikes spikes;
  if (last_alone) spikes.last = all.back();
  all.pop_back();
  constexpr std::size_t few = 16;
  spikes.largest.resize((std::min)(few, all.size()));
  std::partial_sort_copy(all.begin(), all.end(), spikes.largest.begin(), spikes.largest.end(),
                         [](const Spike& a, const Spike& b) { return a.in_noise > b.in_noise; });
  if (spikes.largest[0].in_noise > unprecedented_ratio * spikes.largest[1].in_noise) spikes.record = spikes.largest[0];
  return spikes;
}

}  // namespace seam::detail
