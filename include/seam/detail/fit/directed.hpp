#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <utility>

#include "seam/detail/fit/concepts.hpp"

namespace seam::detail {

/// A `Fitter` of a window of the rows, counted from its first or, if mirrored, from its last.
/// Whatever is written to run forwards then runs backwards too.
template <Fitter F>
class Directed {
 public:
  using Fit = typename F::Fit;

  Directed(F fitter, Range window, bool mirrored = false)
      : fitter_(std::move(fitter)), window_(window), mirrored_(mirrored) {}

  [[nodiscard]] bool quadratic() const { return fitter_.quadratic(); }

  void open(Fit& fit, Index position, const Eigen::VectorXd& theta) {
    fitter_.open(fit, turn({position, position}).begin, theta);
    fit.rows = {position, position};
  }

  void grow(Fit& fit, Range rows, double tolerance) {
    turned(fit, [&] { fitter_.grow(fit, turn(rows), tolerance); });
  }

  void trace(Fit& fit, Range rows, double tolerance, double* costs) {
    turned(fit, [&] { fitter_.trace(fit, turn(rows), tolerance, costs); });
    if (mirrored_) std::reverse(costs, costs + rows.size());
  }

  void refit(Fit& fit, double tolerance) {
    turned(fit, [&] { fitter_.refit(fit, tolerance); });
  }

 private:
  [[nodiscard]] Range turn(Range rows) const {
    if (mirrored_) return {window_.end - rows.end, window_.end - rows.begin};
    return {window_.begin + rows.begin, window_.begin + rows.end};
  }

  template <class Work>
  void turned(Fit& fit, Work work) {
    fit.rows = turn(fit.rows);
    work();
    fit.rows = mirrored_ ? turn(fit.rows) : Range{fit.rows.begin - window_.begin, fit.rows.end - window_.begin};
  }

  F fitter_;
  Range window_;
  bool mirrored_;
};

}  // namespace seam::detail
