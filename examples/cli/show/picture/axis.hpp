#pragma once

#include <seam/report.hpp>
#include <vector>

#include "show/picture/panel.hpp"

namespace cli {

/// Where a finding's rows lie along a picture: at their dates if those run forwards, and otherwise at even steps.
class Axis {
 public:
  /// `finding` must outlive the axis.
  explicit Axis(const seam::Finding& finding);

  [[nodiscard]] double of_row(seam::Index row) const;
  /// The place between two rows, or an end.
  [[nodiscard]] double of_position(seam::Index position) const;
  [[nodiscard]] Interval range() const { return {of_position(0), of_position(std::ssize(finding_.rows))}; }
  [[nodiscard]] std::vector<Tick> ticks() const;
  [[nodiscard]] bool dated() const { return !days_.empty(); }

 private:
  const seam::Finding& finding_;
  std::vector<double> days_;
};

}  // namespace cli
