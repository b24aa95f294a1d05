#include "show/picture/axis.hpp"

#include <algorithm>
#include <cmath>

#include "show/format.hpp"
#include "show/picture/ticks.hpp"

namespace cli {

Axis::Axis(const seam::Finding& finding) : finding_(finding) {
  if (!finding.time || (finding.time->kind != seam::Variable::Kind::date && finding.time->clock.empty())) return;
  const std::vector<double>& clock = finding.time->clock.empty() ? finding.time->values : finding.time->clock;
  // A row with no date is not drawn, and summer time may set the clock back by an hour.
  double latest = -1e6;
  bool forwards = true;
  for (const seam::Index row : finding.rows) {
    const double day = clock[static_cast<std::size_t>(row)];
    forwards = forwards && !(day < latest - 0.05) && !(day > 1e6);
    days_.push_back(latest = std::fmax(latest, day));
  }
  // Times of day alone, and durations, would be shown as days of 1970.
  const bool durations = days_.front() >= 0 && days_.front() < 1 && finding.label(0).find("70") == std::string::npos;
  if (!forwards || durations || days_.front() <= -1e6 || latest - days_.front() < 1e-4) days_.clear();
}

double Axis::of_row(seam::Index row) const {
  return dated() ? days_[static_cast<std::size_t>(row)] : static_cast<double>(row) + 0.5;
}

double Axis::of_position(seam::Index position) const {
  if (!dated()) return static_cast<double>(position);
  return (of_row(std::max<seam::Index>(position - 1, 0)) +
          of_row(std::min<seam::Index>(position, std::ssize(days_) - 1))) /
         2;
}

std::vector<Tick> Axis::ticks() const {
  if (dated()) return calendar_ticks(range());
  std::vector<Tick> ticks = round_ticks(range(), 6, 1);
  for (Tick& tick : ticks) {
    const auto position = static_cast<seam::Index>(tick.value);
    tick.label = finding_.time ? short_label(finding_, std::min<seam::Index>(position, std::ssize(finding_.rows) - 1))
                               : std::to_string(position);
  }
  return ticks;
}

}  // namespace cli
