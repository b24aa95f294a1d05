#pragma once

#include <cstddef>
#include <ostream>
#include <seam/report.hpp>
#include <string>
#include <vector>

#include "show/picture/axis.hpp"
#include "show/picture/panel.hpp"

namespace cli {

/// Draws one finding, a panel at a time down the page.
class Figure {
 public:
  /// `top` is how far down the page is filled, and moves with each panel.
  Figure(std::ostream& svg, int& top, const seam::Finding& finding);

  /// The data and the fit, with each reported change's date and size above them if they are to be `annotated`.
  void response(std::size_t index, const std::string& title, int height, bool annotated, bool unseasoned);
  /// Where the model lets it change.
  void noise(std::size_t index);
  /// The first correlation or autocorrelation of the noise that moved, if any did.
  void correlation();
  /// The predictors' coefficients that move most.
  void coefficients(std::size_t most);
  void name_rows();
  void seasons();
  /// Of each segment, side by side, in the column that differs most often.
  void typical_stretches();
  void path();

 private:
  Panel next_panel(int height, Interval x, Interval y, int lines_above = 0);
  Panel along_rows(const std::string& title, int height, Interval y, int lines_above = 0);
  void mark_changes(Panel& panel) const;
  [[nodiscard]] std::vector<Tick> annotations() const;
  [[nodiscard]] std::vector<const seam::Segment*> visible_segments() const;
  void add_step(const seam::Segment& segment, double value, std::vector<Point>& steps) const;
  [[nodiscard]] double largest_move(seam::Index j) const;
  void coefficient(seam::Index j, bool changed);

  std::ostream& svg_;
  int& top_;
  const seam::Finding& found_;
  const seam::Segmentation& best_;
  seam::Index rows_;
  Axis axis_;
};

}  // namespace cli
