#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <vector>

#include "seam/report.hpp"

// The evidence on which a gate may fail, so that a run in which nothing changed seldom does.
namespace seam::detail {

/// How far one row lies from its fit: in units of the series' noise, and of its level.
struct Spike {
  double in_noise = 0;
  double in_level = 0;
  /// How many rows came after it.
  Index age = 0;
};

struct Spikes {
  /// That of the last row, if it is a segment by itself. And the largest before it, if that was unprecedented too.
  std::optional<Spike> last{};
  std::optional<Spike> record{};
  /// The few largest before it.
  std::vector<Spike> largest{};
};

/// The chance that some series' last row is such a spike. One series' rows are too few to show so rare an event, so it
/// is the share of the rows so far at which any of them had one.
inline double chance_of_spike(const Spike& last, Index rows, const std::vector<Spikes>& all) {
  const auto had_one = [&](const Spikes& other) {
    return other.record && other.record->in_noise >= last.in_noise && other.record->in_level >= last.in_level;
  };
  return static_cast<double>(std::ranges::count_if(all, had_one)) / to_double(rows);
}

/// Whether far more series end on a spike of this size than ever had one as large in the same row before. A change in
/// shared code moves many at once. So does a noisy machine, but that has done so before.
inline bool is_in_a_crowd(const Spike& last, const std::vector<Spikes>& all) {
  constexpr Index least_crowd = 5;
  // The moves that one cause makes differ a little.
  const auto is_like = [&](const Spike& other) {
    return other.in_noise >= 10 && other.in_level >= 0.85 * last.in_level;
  };
  Index crowd = 0;
  Index most = 0;
  std::map<Index, Index> before;
  for (const Spikes& series : all) {
    crowd += series.last && is_like(*series.last) && 0.85 * series.last->in_level <= last.in_level ? 1 : 0;
    for (const Spike& one : series.largest) {
      if (is_like(one)) most = (std::max)(most, ++before[one.age]);
    }
  }
  return is_like(last) && crowd >= least_crowd + 2 * most;
}

/// Keeps the reported changes that pass Bonferroni's rule. `spikes` has an entry for each finding.
inline void apply_gate(const Request& request, const std::vector<Spikes>& spikes, Report& report) {
  // The p-values are approximate far out in their tails, and these two leave room for that below one run in twenty.
  constexpr double false_failures = 0.01;
  constexpr double false_spikes = 0.02;
  const double series = to_double(size_of(report.findings));
  std::size_t weak = 0;
  for (std::size_t i = 0; i < spikes.size(); ++i) {
    Finding& finding = report.findings[i];
    const double tests = series * to_double(request.at.empty() ? size_of(finding.sizes) : size_of(request.at));
    weak += std::erase_if(finding.reported, [&](std::size_t change) {
      const bool one_row = spikes[i].last && change + 1 == finding.sizes.size();
      if (one_row && is_in_a_crowd(*spikes[i].last, spikes)) return false;
      return finding.p_values[change] * tests > false_failures ||
             (one_row && chance_of_spike(*spikes[i].last, size_of(finding.rows), spikes) > false_spikes);
    });
  }
  if (weak > 0)
    report.notes.push_back(message("changes with too little evidence to fail a gate on ", series, " series: ", weak));
}

}  // namespace seam::detail
