#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/detail/fit/shared/fit.hpp"
#include "seam/detail/model/factory.hpp"
#include "seam/detail/table/periods.hpp"
#include "seam/options.hpp"

namespace seam::detail {

/// The coefficients that are the same in every segment: the user's, and a season's or the levels of a panel's units,
/// which count as its phases. They are fitted for given changes, and their effect joins the offset, so that a search
/// knows nothing of them.
class SharedTerms {
 public:
  SharedTerms(Rows rows, LossTraits loss, const Spec& spec)
      : rows_(std::move(rows)),
        loss_(std::move(loss)),
        period_(rows_.unit_count > 0 ? rows_.unit_count : spec.season),
        trend_(spec.trend || loss_.continuous) {
    columns_ = std::exchange(rows_.shared, {});
    number_phases();
  }

  [[nodiscard]] Index size() const { return columns_.cols() + size_of(present_) - 1; }

  [[nodiscard]] bool only_a_season() const { return columns_.empty(); }

  /// Fits them within short blocks, few of which hold a change. A slope in each keeps a trend out of a season.
  Rows start() {
    const Index length = (std::max)({Index{20}, 4 * (rows_.x.cols() + 1), 2 * period_ + 1});
    Segmentation blocks;
    for (Index block = 1, count = rows_.count / length; block < count; ++block)
      blocks.change_points.push_back(share_of(rows_.count, block, count));
    return fit(blocks, trend_ || only_a_season(), false);
  }

  /// Fits them for the changes of `found`, and returns the rows with their effect.
  Rows refit(const Segmentation& found) { return fit(found, trend_, loss_.continuous); }

  /// Reports them, and adds their uncertainty to the segments' standard errors.
  void complete(Segmentation& found) const {
    found.shared = vector_of(values_);
    found.shared_errors = vector_of(errors_);
    found.optimal = false;
    found.lower_bound = Segmentation().lower_bound;
    for (std::size_t index = 0; index < added_errors_.size() && found.change_points == changes_; ++index) {
      Eigen::VectorXd& errors = found.segments[index].standard_errors;
      for (Index j = 0; j < errors.size(); ++j)
        errors[j] = errors[j] > 0 ? std::hypot(errors[j], added_errors_[index][to_size(j)]) : 0;
    }
  }

 private:
  /// A phase that no row with weight has gets no effect. With no season, all the rows have one phase.
  void number_phases() {
    phases_ = period_ > 0 && rows_.units.empty() ? phases_of(rows_, period_) : Positions(to_size(rows_.count));
    std::ranges::transform(rows_.units.column(), phases_.begin(), [](double unit) { return static_cast<Index>(unit); });
    std::vector<Index> numbers(to_size(period_ + 1));
    for (Index row = 0; row < rows_.count; ++row)
      numbers[to_size(phases_[to_size(row)])] += rows_.weight(row) > 0 ? 1 : 0;
    for (Index phase = 0; phase <= period_; ++phase) {
      if (numbers[to_size(phase)] == 0) continue;
      numbers[to_size(phase)] = size_of(present_);
      present_.push_back(phase);
    }
    for (Index& phase : phases_) phase = numbers[to_size(phase)];
  }

  /// In the user's units: a segment's own coefficients, the shared columns', and then each phase's effect.
  [[nodiscard]] std::vector<double> to_user(const LinearModel& model, const SeasonalTerms& terms,
                                            const Eigen::VectorXd& theta) const {
    Eigen::VectorXd coefficients;
    model.to_user(theta, coefficients);
    std::vector<double> found(to_size(coefficients.size() + period_));
    std::copy_n(coefficients.data(), coefficients.size(), found.begin());
    const std::vector<double> effects = terms.effects(theta);
    for (std::size_t i = 0; i < effects.size() && period_ > 0; ++i)
      found[to_size(coefficients.size() + present_[i])] = model.unit() * effects[i];
    return found;
  }

  /// Of one response in a segment, where the model is a joint one. Its dispersion says nothing of any one response.
  static double variance_of(Index response, const Segment& segment, const Segmentation& found) {
    const Eigen::MatrixXd& covariance = has_spread(segment) ? segment.covariance : found.covariance;
    const double variance = covariance.size() > 0 ? covariance(response, response) : std::pow(segment.deviation, 2);
    return variance > 0 ? variance : 1;
  }

  /// The rows with all their columns. A continuous line is one segment, with a column for each bend.
  [[nodiscard]] Rows widened(const Segmentation& found, bool trend, bool bends) const {
    Rows wide = with_trend(rows_, trend);
    Index column = wide.add_columns((bends ? size_of(found.change_points) : 0) + columns_.cols());
    for (std::size_t index = 0; bends && index < found.change_points.size(); ++index, ++column) {
      const Index bend = found.change_points[index];
      double* const hinge = wide.x.edit(column);
      for (Index row = bend; row < wide.count; ++row) hinge[row] = wide.time(row) - wide.time(bend);
    }
    for (Index j = 0; j < columns_.cols(); ++j) std::copy_n(&columns_(0, j), wide.count, wide.x.edit(column + j));
    if (wide.responses() > 1) share_working_columns(wide);
    return wide;
  }

  /// One response. Under a joint model, each segment's rows are weighted by their precision.
  [[nodiscard]] Rows weighted(const Rows& rows, Index response, const Segmentation& found) const {
    Rows one = rows.response(response);
    if (!loss_.joint) return one;
    double* const weights = one.edit_weights();
    for (const Segment& segment : found.segments)
      divide(one.weights.part({segment.begin, segment.end}), variance_of(response, segment, found),
             weights + segment.begin);
    return one;
  }

  Rows fit(const Segmentation& found, bool trend, bool bends) {
    changes_ = bends ? Positions() : found.change_points;
    values_.clear();
    errors_.clear();
    added_errors_.assign(bends ? 0 : changes_.size() + 1, {});
    // A season adds no column, so its fit has the working columns of the search.
    const bool adds_columns = bends || !only_a_season();
    const Rows wide = adds_columns ? widened(found, trend, bends) : rows_;
    ModelSettings settings{.trend = trend && !adds_columns};
    if (!found.segments.empty()) settings.dispersion = found.dispersion;
    Rows adjusted = rows_;
    for (Index response = 0; response < rows_.responses(); ++response) {
      const LinearModel model(weighted(wide, response, found), *loss_.mean, settings);
      const Index own = model.user_columns() - columns_.cols();
      SeasonalTerms terms(model.terms(), phases_, size_of(present_));
      const SharedFit fit(terms, model.rank_of_first(own), changes_);
      const std::vector<double> all = to_user(model, terms, fit.theta(0));
      const Span shared = Span(all).subspan(to_size(own));
      add_effect(shared, adjusted.edit_offset(response));
      for (const double value : shared) values_.push_back(value);
      if (!found.segments.empty()) add_errors(model, terms, fit, own);
    }
    return adjusted;
  }

  void add_effect(Span shared, double* offset) const {
    for (Index j = 0; j < columns_.cols(); ++j) add_multiple(shared[to_size(j)], columns_.column(j), offset);
    for (Index row = 0; row < rows_.count && period_ > 0; ++row)
      offset[row] += shared[to_size(columns_.cols() + present_[to_size(phases_[to_size(row)])])];
  }

  void add_errors(const LinearModel& model, const SeasonalTerms& terms, const SharedFit& fit, Index own) {
    // Each of the user's coefficients is a sum of the working ones.
    std::vector<Eigen::VectorXd> factors;
    Eigen::VectorXd column;
    const Index plain = terms.plain().size();
    for (Index k = 0; k < plain; ++k) {
      model.to_user(unit_vector(plain, k), column);
      factors.resize(to_size(column.size()), filled(terms.size(), 0));
      for (Index j = 0; j < column.size(); ++j) factors[to_size(j)][k] = column[j];
    }
    // The square of a factor may overflow, so it is taken out first.
    const auto error_of = [&](Index segment, Eigen::VectorXd own_factors) {
      const double size = largest_size(span_of(own_factors));
      return size > 0 ? size * fit.error_of(segment, own_factors /= size) : 0;
    };
    for (Index index = 0; index < size_of(added_errors_); ++index) {
      for (Index j = 0; j < own; ++j) added_errors_[to_size(index)].push_back(error_of(index, factors[to_size(j)]));
    }
    for (Index j = own; j < size_of(factors); ++j) errors_.push_back(error_of(0, factors[to_size(j)]));
    const std::size_t first_phase = errors_.size();
    errors_.resize(values_.size());
    if (period_ == 0) return;
    const Index free = terms.size() - plain;
    for (Index i = 0; i < free; ++i)
      errors_[first_phase + to_size(present_[to_size(i)])] = model.unit() * fit.error_of(plain + i);
    // The last phase's effect is minus the sum of the others'.
    Eigen::VectorXd others = filled(terms.size(), 0);
    std::fill_n(others.data() + plain, free, 1.0);
    errors_[first_phase + to_size(present_.back())] = model.unit() * fit.error_of(0, others);
  }

  Rows rows_;
  LossTraits loss_;
  Index period_;
  bool trend_;
  Columns columns_;
  /// The phases that occur, and each row's place among them.
  Positions present_;
  Positions phases_;

  // Of the last fit.
  Positions changes_;
  std::vector<double> values_;
  std::vector<double> errors_;
  std::vector<std::vector<double>> added_errors_;
};

}  // namespace seam::detail
