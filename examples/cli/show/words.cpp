#include "show/words.hpp"

#include <fmt/ranges.h>
#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "show/format.hpp"

namespace cli {
namespace {

using Moved = seam::Move::Kind;

std::string percent(double share) { return number(100 * share, 2) + '%'; }

std::string from_to(const seam::Sides& sides, const std::string& unit = "", int digits = 3) {
  // As many digits as tell the two apart.
  const double apart = std::abs(sides.after - sides.before);
  while (digits < 12 && apart > 0 && apart < std::abs(sides.before) * std::pow(10, 2 - digits)) ++digits;
  return "from " + number(sides.before, digits) + unit + " to " + number(sides.after, digits) + unit;
}

/// A percentage means something only between levels that are clearly above 0.
std::string level_move(const seam::Move& level) {
  const bool up = level.difference.value >= 0;
  const auto worded = [&](const seam::Estimate& move, auto format) {
    const double sign = up ? 1 : -1;
    std::string text = (up ? "up " : "down ") + format(sign * move.value);
    if (!std::isfinite(move.low + move.high)) return text;
    return text + " (" + format(up ? move.low : -move.high) + " to " + format(up ? move.high : -move.low) + ')';
  };
  const std::optional<seam::Estimate>& ratio = level.ratio;
  if (ratio && level.sides.before > 0 && ratio->low > 0 && ratio->high < 10 * ratio->low)
    return worded({ratio->value - 1, ratio->low - 1, ratio->high - 1}, percent);
  return worded(level.difference, [](double value) { return number(value, 3); });
}

std::string slope_move(const seam::Size& size, const seam::Move& slope) {
  if (!size.yearly_percent || slope.response != size.response) return "slope " + from_to(slope.sides);
  // A year is no measure for a collapse, or for the recovery from one.
  const auto is_moderate = [](double yearly) { return yearly > -90 && yearly < 900; };
  if (is_moderate(size.yearly_percent->before) && is_moderate(size.yearly_percent->after))
    return "growth " + from_to(*size.yearly_percent, "%", 2) + " a year";
  const seam::Sides each{100 * std::expm1(slope.sides.before), 100 * std::expm1(slope.sides.after)};
  return "growth " + from_to(each, "%", 2) + " a row";
}

std::string spread_move(const seam::Sides& sides) {
  const double times = std::max(sides.after, sides.before) / std::min(sides.after, sides.before);
  const std::string ratio = number(times, 2) + (sides.after > sides.before ? " times as noisy, " : " times as quiet, ");
  return (times < 1000 ? ratio : "") + "noise " + from_to(sides);
}

std::string period_move(const seam::Sides& periods) {
  const auto [before, after] = periods;
  if (std::isnan(before) && std::isnan(after)) return "";
  if (std::isnan(before)) return ", now with a period of " + number(after, 3) + " rows";
  if (std::isnan(after)) return ", which ends a period of " + number(before, 3) + " rows";
  // A period is measured to a few percent.
  if (std::abs(after / before - 1) < 0.05) return ", still with a period of about " + number(after, 2) + " rows";
  return ", its period from " + number(before, 3) + " to " + number(after, 3) + " rows";
}

/// It names the first few columns that differ, and has the figures of the first.
std::string nonparametric_move(const seam::Finding& finding, const seam::Size& size, const seam::Move& move) {
  constexpr std::size_t most_names = 4;
  const bool several = finding.responses.size() > 1;

  std::vector<std::string> names = columns_that_differ(finding, size);
  if (move.kind == Moved::distribution && names.empty() && several)
    return "a new joint distribution, which no one column shows";
  const std::size_t more = names.size() - std::min(names.size(), most_names);
  names.resize(names.size() - more);
  const std::string where = several && !names.empty() ? fmt::format(" in {}", fmt::join(names, ", ")) +
                                                            (more > 0 ? fmt::format(" and {} more", more) : "")
                                                      : "";
  return move.kind == Moved::pattern ? "a new pattern" + where + period_move(move.sides) : "a new distribution" + where;
}

std::string in_words(const seam::Finding& finding, const seam::Size& size, const seam::Move& move) {
  const auto term = static_cast<std::size_t>(move.term);
  const std::string response = finding.responses.size() > 1 || !finding.outcome.empty()
                                   ? finding.responses[static_cast<std::size_t>(move.response)] + ' '
                                   : "";
  switch (move.kind) {
    case Moved::level:
      return response + level_move(move);
    case Moved::slope:
      return response + slope_move(size, move);
    case Moved::spread:
      return response + spread_move(move.sides);
    case Moved::distribution:
    case Moved::pattern:
      return nonparametric_move(finding, size, move);
    case Moved::correlation:
      return response + "and " + finding.responses[term] + ": correlation " + from_to(move.sides, "", 2);
    default:
      if (move.term < 0) return response + "autocorrelation " + from_to(move.sides, "", 2);
      const std::string& name = finding.coefficients[term];
      const bool slope = move.kind == Moved::coefficients && name.find('=') == std::string::npos;
      return name + (slope ? "'s slope " : "'s coefficient ") + from_to(move.sides);
  }
}

/// At a known place where nothing moved, the level says so.
std::vector<seam::Move> moves_to_tell(const seam::Size& size) {
  std::vector<seam::Move> moves = size.moves;
  // One phrase names all the columns that differ.
  moves.erase(std::unique(moves.begin(), moves.end(),
                          [](const seam::Move& a, const seam::Move& b) {
                            return a.kind == b.kind && a.kind >= Moved::distribution;
                          }),
              moves.end());
  if (!moves.empty()) return moves;
  if (size.slope && size.difference.low == size.difference.high)
    return {{.kind = Moved::slope, .response = size.response, .sides = *size.slope}};
  return {{.kind = Moved::level,
           .response = size.response,
           .sides = size.level,
           .difference = size.difference,
           .ratio = size.ratio}};
}

}  // namespace

std::vector<std::string> columns_that_differ(const seam::Finding& finding, const seam::Size& size) {
  std::vector<std::string> names;
  for (const seam::Move& move : size.moves) {
    const std::string& name = finding.responses[static_cast<std::size_t>(move.response)];
    if (move.kind != Moved::correlation && move.term >= 0 && std::ranges::count(names, name) == 0)
      names.push_back(name);
  }
  return names;
}

std::string when_changed(const seam::Finding& finding, std::size_t change) {
  const seam::Index position = finding.segmentation.change_points[change];
  return finding.time ? short_label(finding, position) : "row " + std::to_string(position + 1);
}

std::string headline(const seam::Finding& finding, std::size_t change) {
  return in_words(finding, finding.sizes[change], moves_to_tell(finding.sizes[change]).front());
}

std::string sentence(const seam::Finding& finding, std::size_t change) {
  constexpr std::size_t most_moves = 3;
  const seam::Size& size = finding.sizes[change];
  const std::vector<seam::Move> moves = moves_to_tell(size);
  std::string text;
  for (const seam::Move& move : std::span(moves).first(std::min(moves.size(), most_moves))) {
    text += in_words(finding, size, move);
    const bool leads = move.response == size.response;
    if (move.kind == Moved::level && !size.moves.empty() && leads && size.adjusted) {
      text += " at the same predictors";
    } else if (move.kind == Moved::level) {
      text += ", " + from_to(move.sides) +
              (leads && size.odds_ratio ? "; odds ratio " + number(size.odds_ratio->value, 3) : "");
    }
    text += "; ";
  }
  if (moves.size() > most_moves) text += std::to_string(moves.size() - most_moves) + " more moved; ";
  if (size.adjusted && !size.moves.empty()) text += "the rows' own level goes " + from_to(size.level) + "; ";
  if (const std::optional<seam::Estimate>& total = size.total_effect) {
    text += number(total->value) +
            (change + 1 == finding.sizes.size() ? " in all since (" : " in all until the next change (") +
            number(total->low) + " to " + number(total->high) + "); ";
  }
  const double p = finding.p_values[change];
  return text + (p < 0.001 ? "p < 0.001" : "p = " + number(p, 2));
}

std::string sentence(const seam::Alarm& alarm, const Settings& settings) {
  std::string text = "Alarm at row " + std::to_string(alarm.rows);
  if (!alarm.group.empty()) text += " of " + group_title(alarm.group, settings);
  const std::string level = (alarm.after >= alarm.before ? ": up " : ": down ") + from_to({alarm.before, alarm.after});
  text += (alarm.moves_level() ? level : ": new coefficients") + " since ";
  const std::string row = "row " + std::to_string(alarm.change_point + 1);
  text += alarm.label.empty() ? row : alarm.label + " (" + row + ')';
  for (Eigen::Index j = 0; j < alarm.coefficients_after.size() && alarm.coefficients_after.size() > 1; ++j)
    text += "; " + alarm.coefficients[static_cast<std::size_t>(j)] + ' ' +
            from_to({alarm.coefficients_before[j], alarm.coefficients_after[j]});
  return text;
}

double share_moved(const seam::Size& size) { return size.amount == 0 ? 0 : std::abs(size.amount / size.base); }

}  // namespace cli
