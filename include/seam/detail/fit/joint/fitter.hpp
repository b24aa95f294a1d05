#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <concepts>
#include <vector>

#include "seam/detail/base/progress.hpp"
#include "seam/detail/fit/concepts.hpp"
#include "seam/detail/fit/joint/products.hpp"

namespace seam::detail {

/// The `Fitter` of several responses, and of changing noise. A fit is the sums of products of its rows, so growing it
/// is exact. It is a template so that only its users compile it.
template <std::same_as<JointTable> Table>
class JointFitter {
 public:
  /// θ holds each response's coefficients in turn. It need only be near enough to keep the sums from cancelling.
  struct Fit : BasicFit {
    /// Of the predictors, and of the residuals at θ.
    std::vector<double> sums;
  };

  /// `table` must outlive the fitter.
  explicit JointFitter(const Table& table)
      : table_(&table),
        values_(to_size(table.size())),
        products_(to_size(table.first_product(table.size()))),
        factor_(products_.size()),
        scratch_(values_.size()) {
    open(block_, 0, filled(table.predictors * table.responses(), 0));
  }

  static bool quadratic() { return true; }

  void open(Fit& fit, Index position, const Eigen::VectorXd& theta) const {
    fit.rows = {position, position};
    fit.theta = theta;
    fit.sums.assign(products_.size(), 0);
    fit.cost = fit.error_estimate = 0;
  }

  void grow(Fit& fit, Range rows, double /*tolerance*/) {
    fit.include(rows);
    add(fit, rows);
  }

  SEAM_DETAIL_KERNEL void trace(Fit& fit, Range rows, double /*tolerance*/, double* costs) {
    Heartbeat::pulse(rows.size());
    const bool forward = rows.begin == fit.rows.end;
    for (Index done = 0; done < rows.size(); done += lane_count) {
      const Index size = (std::min)(lane_count, rows.size() - done);
      const Index begin = forward ? rows.begin + done : rows.end - done - size;
      multiply_rows({begin, begin + size}, fit.theta, [&](std::size_t entry, const Pack& product) {
        double sum = fit.sums[entry];
        for (Index step = 0; step < lane_count; ++step) {
          const Index lane = forward ? step : lane_count - 1 - step;
          products_[entry][lane] = sum += product[lane];
        }
        fit.sums[entry] = sum;
      });
      const double* counted = table_->counted.data();
      const Pack m = forward ? Pack(load(counted + begin + 1) - counted[fit.rows.begin])
                             : Pack(counted[fit.rows.end] - load(counted + begin));
      const Pack cost = eliminate(*table_, m, products_.data(), values_.data()).value;
      for (Index lane = 0; lane < size; ++lane) costs[begin - rows.begin + lane] = cost[lane];
    }
    fit.include(rows);
    price(fit);
  }

  void refit(Fit& fit, double tolerance) {
    if (fit.theta.size() == 0) fit.theta.setZero(table_->predictors * table_->responses());
    // Each pass wins back up to 13 digits.
    for (int pass = 0; pass < 3 && (pass == 0 || fit.error_estimate > (std::min)(tolerance, exact_tolerance) / 10);
         ++pass) {
      if (pass > 0) centre(fit);
      fit.sums.assign(products_.size(), 0);
      add(fit, fit.rows);
    }
    fit.error_estimate = 0;
  }

  /// Moves θ to the best for the fit that was last priced. Its sums are then out of date.
  void centre(Fit& fit) {
    const Index d = table_->predictors;
    for (Index response = 0; response < table_->responses(); ++response) {
      double* step = &factor_[to_size(table_->first_product(d + response))];
      for (Index j = d - 1; j >= 0; --j) {
        for (Index k = 0; k < j; ++k) step[k] -= factor_[to_size(table_->first_product(j) + k)] * step[j];
        fit.theta[response * d + j] += step[j];
      }
    }
  }

 private:
  /// Calls `take` with each product that the sums need, for up to a pack of rows. The other lanes hold zeros.
  template <class Take>
  void multiply_rows(Range rows, const Eigen::VectorXd& theta, Take take) {
    const Pack lanes = lane_numbers();
    const Pack inside = clamp<Pack>(to_double(rows.size()) - lanes, 0, 1);
    const Index d = table_->predictors;
    std::size_t entry = 0;
    for (Index i = 0; i < table_->size(); ++i) {
      Pack value = inside * load(&table_->columns(rows.begin, i));
      for (Index k = 0; k < d && i >= d; ++k) value -= theta[(i - d) * d + k] * values_[to_size(k)];
      values_[to_size(i)] = value;
      for (Index j = 0; j < table_->partners(i); ++j) take(entry++, value * values_[to_size(j)]);
      take(entry++, value * value);
    }
  }

  /// Most fits have one θ, so those that take in the same block share one pass over it.
  void add(Fit& fit, Range rows) {
    if (rows != block_.rows || !std::equal(fit.theta.begin(), fit.theta.end(), block_.theta.data()))
      read(rows, fit.theta);
    for (std::size_t entry = 0; entry < products_.size(); ++entry) fit.sums[entry] += block_.sums[entry];
    price(fit);
  }

  SEAM_DETAIL_KERNEL void read(Range rows, const Eigen::VectorXd& theta) {
    Heartbeat::pulse(rows.size());
    for (Pack& sum : products_) sum = constant<Pack>(0);
    for (Index row = rows.begin; row < rows.end; row += lane_count)
      multiply_rows({row, rows.end}, theta, [&](std::size_t entry, const Pack& more) { products_[entry] += more; });
    block_.rows = rows;
    block_.theta = theta;
    for (std::size_t entry = 0; entry < products_.size(); ++entry) block_.sums[entry] = products_[entry].sum();
  }

  void price(Fit& fit) {
    std::copy(fit.sums.begin(), fit.sums.end(), factor_.begin());
    const JointCost<double> cost = eliminate(*table_, table_->count(fit.rows), factor_.data(), scratch_.data());
    fit.cost = cost.value;
    fit.error_estimate = cost.error_estimate;
  }

  const Table* table_;
  std::vector<Pack> values_;
  std::vector<Pack> products_;
  std::vector<double> factor_;
  std::vector<double> scratch_;
  Fit block_;
};

}  // namespace seam::detail
