#include "show/words.hpp"

#include <cmath>
#include <vector>

#include "show/format.hpp"

namespace cli {
namespace {

std::string percent(double share) { return number(100 * share, 2) + '%'; }

std::string from_to(const seam::Sides& sides, const std::string& unit = "", int digits = 3) {
  // As many digits as tell the two apart.
  const double apart = std::abs(sides.after - sides.before);
  while (digits < 12 && apart > 0 && apart < std::abs(sides.before) * std::pow(10, 2 - digits)) ++digits;
  return "from " + number(sides.before, digits) + unit + " to " + number(sides.after, digits) + unit;
}

bool level_leads(const seam::Size& size) {
  return size.amount == size.difference.value && (size.amount != 0 || !size.slope);
}

/// A percentage means something only between levels that are clearly above 0.
std::string level_move(const seam::Size& size) {
  const bool up = size.difference.value >= 0;
  const auto worded = [&](const seam::Estimate& move, auto format) {
    const double sign = up ? 1 : -1;
    std::string text = (up ? "up " : "down ") + format(sign * move.value);
    if (!std::isfinite(move.low + move.high)) return text;
    return text + " (" + format(up ? move.low : -move.high) + " to " + format(up ? move.high : -move.low) + ')';
  };
  if (size.ratio && size.level.before > 0 && size.ratio->low > 0 && size.ratio->high < 10 * size.ratio->low)
    return worded({size.ratio->value - 1, size.ratio->low - 1, size.ratio->high - 1}, percent);
  return worded(size.difference, [](double value) { return number(value, 3); });
}

std::string slope_move(const seam::Size& size) {
  if (!size.yearly_percent) return "slope " + from_to(*size.slope);
  // A year is no measure for a collapse, or for the recovery from one.
  const auto is_moderate = [](double yearly) { return yearly > -90 && yearly < 900; };
  if (is_moderate(size.yearly_percent->before) && is_moderate(size.yearly_percent->after))
    return "growth " + from_to(*size.yearly_percent, "%", 2) + " a year";
  const seam::Sides each{100 * std::expm1(size.slope->before), 100 * std::expm1(size.slope->after)};
  return "growth " + from_to(each, "%", 2) + " a row";
}

}  // namespace

std::string when_changed(const seam::Finding& finding, std::size_t change) {
  const seam::Index position = finding.segmentation.change_points[change];
  return finding.time ? short_label(finding, position) : "row " + std::to_string(position + 1);
}

std::string headline(const seam::Size& size) {
  if (level_leads(size)) return level_move(size);
  return size.deviation ? "noise " + from_to(*size.deviation) : slope_move(size);
}

std::string sentence(const seam::Finding& finding, std::size_t change) {
  const seam::Size& size = finding.sizes[change];
  std::string text =
      finding.responses.size() > 1 ? finding.responses[static_cast<std::size_t>(size.response)] + ' ' : "";
  text += headline(size);
  if (level_leads(size)) text += ", " + from_to(size.level);
  if (size.odds_ratio) text += "; odds ratio " + number(size.odds_ratio->value, 3);
  if (size.slope && (level_leads(size) || size.deviation)) text += "; " + slope_move(size);
  if (size.deviation && level_leads(size)) text += "; noise " + from_to(*size.deviation);
  if (const std::optional<seam::Estimate>& total = size.total_effect)
    text += "; " + number(total->value) + " in all since (" + number(total->low) + " to " + number(total->high) + ')';
  const double p = finding.p_values[change];
  return text + (p < 0.001 ? "; p < 0.001" : "; p = " + number(p, 2));
}

std::string sentence(const seam::Alarm& alarm, const Settings& settings) {
  std::string text = "Alarm at row " + std::to_string(alarm.rows);
  if (!alarm.group.empty()) text += " of " + group_title(alarm.group, settings);
  text += (alarm.after >= alarm.before ? ": up " : ": down ") + from_to({alarm.before, alarm.after}) + " since ";
  const std::string row = "row " + std::to_string(alarm.change_point + 1);
  text += alarm.label.empty() ? row : alarm.label + " (" + row + ')';
  for (Eigen::Index j = 0; j < alarm.coefficients_after.size() && alarm.coefficients_after.size() > 1; ++j)
    text += "; " + alarm.coefficients[static_cast<std::size_t>(j)] + ' ' +
            from_to({alarm.coefficients_before[j], alarm.coefficients_after[j]});
  return text;
}

double share_moved(const seam::Size& size) { return size.amount == 0 ? 0 : std::abs(size.amount / size.base); }

}  // namespace cli
