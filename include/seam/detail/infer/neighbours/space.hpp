#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <unsupported/Eigen/SpecialFunctions>
#include <utility>
#include <vector>

#include "seam/detail/base/random.hpp"
#include "seam/detail/base/simd/register.hpp"
#include "seam/detail/infer/long_run.hpp"
#include "seam/detail/model/joint/table.hpp"

// Rows, or windows of rows, as points among which to look for nearest neighbours.
namespace seam::detail {

/// Point i has the coordinates (taps of `signals` from row i, less their mean) × scale. No window is ever copied.
class Space {
 public:
  /// How many neighbours each query has, and how many queries there are among any rows.
  Index neighbours = 0;
  Index queries = 0;
  /// A query's neighbours lie further than this from it in time, since nearer ones are alike for that alone.
  Index exclusion = 0;
  /// Two of its neighbours lie further than this apart, or they would be one match.
  Index spacing = 0;

  /// Single rows, as normal scores. Noise with a long memory would mimic changes, so each column counts for less by its
  /// own inflation.
  static Space of_rows(const Rows& rows) {
    Space space;
    space.signals_ = Columns::all(rows.count, rows.responses(), 0);
    for (Index j = 0; j < rows.responses(); ++j) write_scores(rows.response(j), space.signals_.edit(j));
    space.exclusion = space.memory();
    // Ties would otherwise go to the earliest row.
    Random random(0);
    const double jitter = std::sqrt(space.spread_at(1) / to_double(rows.responses())) / 20 + 1e-6;
    for (Index j = 0; j < rows.responses(); ++j) {
      double* const own = space.signals_.edit(j);
      for (Index row = 0; row < rows.count; ++row) own[row] += jitter * random.normal();
    }
    space.neighbours = std::clamp<Index>(rows.count / 8, 1, 20);
    space.queries = 2048;
    space.measure();
    return space;
  }

  /// Windows of `width` rows, in at most 16 taps, each centred and scaled so that only its shape is left.
  static Space of_windows(const Rows& rows, Index width) {
    Space space;
    space.taps_ = (std::min)(width, Index{16});
    space.step_ = width / space.taps_;
    space.signals_ = Columns::all(rows.count, rows.responses(), 0);
    for (Index j = 0; j < rows.responses(); ++j) {
      std::vector<double> y(rows.y.column(j).begin(), rows.y.column(j).end());
      divide(y, largest_size(y) + 1e-300, y.data());
      const double middle = median(y);
      for (double& value : y) value -= middle;
      pull_in_extremes(y);
      const double unit = norm_of(y) / std::sqrt(to_double(rows.count)) * to_double(space.step_) + 1e-300;
      for (Index k = 0; k < space.step_; ++k)
        add_multiple(1 / unit, Span(y).subspan(to_size(k)), space.signals_.edit(j));
    }
    // Windows that only just miss each other still share slow noise.
    space.exclusion = width + width / 2;
    space.spacing = width / 2;
    space.neighbours = 3;
    space.queries = (std::min)(rows.count / 2, Index{768});
    space.measure();
    return space;
  }

  /// The rows at which a point has its middle.
  [[nodiscard]] Range rows() const { return {half(), half() + count()}; }

  /// The nearest neighbours of the point at one row, among those at some others. A row too near an end has none.
  Positions nearest(Index row, Range among) {
    among = {(std::max)(among.begin, rows().begin), (std::min)(among.end, rows().end)};
    if (row < among.begin || row >= among.end) return {};
    Heartbeat::pulse(among.size());
    write_likeness(row - half(), {among.begin - half(), among.end - half()});
    const auto rule_out = [&](Index middle, Index reach) {
      const Range near_rows{(std::max)(middle - reach - among.begin, Index{0}),
                            (std::min)(middle + reach + 1 - among.begin, among.size())};
      for (Index i = near_rows.begin; i < near_rows.end; ++i) likeness_[to_size(i)] = -infinite_cost;
      return near_rows;
    };
    rule_out(row, exclusion);
    note_best({0, among.size()});
    Positions found;
    while (size_of(found) < neighbours) {
      const auto best = std::max_element(best_.begin(), best_.end());
      if (*best <= -infinite_cost) break;
      const auto first = likeness_.begin() + (best - best_.begin()) * run;
      found.push_back(among.begin + static_cast<Index>(std::max_element(first, first + run) - likeness_.begin()));
      note_best(rule_out(found.back(), spacing));
    }
    return found;
  }

 private:
  /// Beside its shape, a window's amplitude counts a little. Its level does not, or slow noise would make changes.
  static constexpr double size_weight = 0.1;
  /// The best likeness is noted for each run of so many points.
  static constexpr Index run = 8 * lane_count;

  [[nodiscard]] Index half() const { return taps_ * step_ / 2; }
  [[nodiscard]] Index count() const { return size_of(signals_.column()) - taps_ * step_ + 1; }

  static void write_scores(Rows column, double* z) {
    constexpr double by_chance = 1.5;
    if (is_constant(column.y.column())) return;
    column.weights = {};
    rank_response(column);
    std::vector<double> sums(to_size(column.count + 1));
    double steps = 0;
    for (Index row = 0; row < column.count; ++row) {
      z[row] = Eigen::numext::ndtri(column.y[row] / to_double(column.count + 1));
      sums[to_size(row + 1)] = sums[to_size(row)] + z[row];
      if (row > 0) steps += std::pow(z[row] - z[row - 1], 2) / to_double(2 * column.count);
    }
    const double inflation = (std::max)(median_allan_variance(sums) / by_chance / steps, 1.0);
    divide({z, to_size(column.count)}, std::sqrt(steps) * inflation * inflation, z);
  }

  /// The median squared distance between rows that lie so far apart, which changes hardly affect.
  [[nodiscard]] double spread_at(Index lag) const {
    std::vector<double> squares(to_size((std::max)(count() - lag, Index{0})));
    for (Index j = 0; j < signals_.cols(); ++j) {
      for (Index row = 0; row < size_of(squares); ++row)
        squares[to_size(row)] += std::pow(signals_(row + lag, j) - signals_(row, j), 2);
    }
    return median(std::move(squares));
  }

  /// Twice the lag at which that stops growing.
  [[nodiscard]] Index memory() const {
    Index found = 0;
    double last = spread_at(1);
    for (Index lag = 2; 20 * lag < count() && lag <= 512; lag *= 2) {
      const double next = spread_at(lag);
      if (next > 1.25 * std::exchange(last, next) * (1 + 1e-9)) found = 2 * lag;
    }
    return found;
  }

  /// Sets each point's scale in each signal, and minus half its squared length.
  void measure() {
    scales_ = Columns::all(count(), signals_.cols(), 1);
    offsets_ = Columns::all(count(), 1, 0);
    sizes_ = Columns::all(count(), taps_ > 1 ? signals_.cols() : 0, 0);
    double* const offsets = offsets_.edit();
    for (Index j = 0; j < signals_.cols(); ++j) {
      for (Index i = 0; i < count(); ++i) {
        const double mean = mean_of(i, j);
        double squares = 0;
        for (Index tap = 0; tap < taps_; ++tap) squares += std::pow(signals_(i + tap * step_, j) - mean, 2);
        if (taps_ > 1) {
          // A flat window has no shape, and must not be given that of its rounding.
          const double length = std::sqrt(squares + 1e-4 * to_double(taps_));
          scales_.edit(j)[i] = 1 / length;
          squares /= length * length;
          squares += std::pow(sizes_.edit(j)[i] = size_weight * std::log(length), 2);
        }
        offsets[i] -= squares / 2;
      }
    }
  }

  [[nodiscard]] double mean_of(Index point, Index j) const {
    double sum = 0;
    for (Index tap = 0; tap < taps_ && taps_ > 1; ++tap) sum += signals_(point + tap * step_, j);
    return sum / to_double(taps_);
  }

  /// Minus half the squared distance to each of some points, up to a constant.
  SEAM_DETAIL_KERNEL void write_likeness(Index point, Range among) {
    const Index size = whole_packs(among.size());
    likeness_.resize(to_size((size + run - 1) / run * run));
    best_.resize(likeness_.size() / run);
    const Columns& plain = taps_ > 1 ? sizes_ : signals_;
    factors_.resize(to_size(plain.cols()));
    for (Index j = 0; j < plain.cols(); ++j) factors_[to_size(j)] = plain(point, j);
    combine_columns(&offsets_[among.begin], 1, factors_, &plain[among.begin], plain.stride(), size, likeness_.data());
    products_.resize(to_size(size));
    factors_.resize(to_size(taps_));
    for (Index j = 0; j < signals_.cols() && taps_ > 1; ++j) {
      const double mean = mean_of(point, j);
      for (Index tap = 0; tap < taps_; ++tap) factors_[to_size(tap)] = signals_(point + tap * step_, j) - mean;
      combine_columns(nullptr, scales_(point, j), factors_, &signals_(among.begin, j), step_, size, products_.data());
      for (Index i = 0; i < size; i += lane_count)
        store(load(&likeness_[to_size(i)]) + load(&products_[to_size(i)]) * load(&scales_(among.begin + i, j)),
              likeness_[to_size(i)]);
    }
    std::fill(likeness_.begin() + among.size(), likeness_.end(), -infinite_cost);
  }

  SEAM_DETAIL_KERNEL void note_best(Range points) {
    for (Index first = points.begin / run * run; first < points.end; first += run) {
      Pack most = load(&likeness_[to_size(first)]);
      for (Index i = lane_count; i < run; i += lane_count) most = most.at_least(load(&likeness_[to_size(first + i)]));
      best_[to_size(first / run)] = most.greatest();
    }
  }

  Columns signals_;
  Index taps_ = 1;
  Index step_ = 1;
  Columns scales_;
  Columns offsets_;
  /// The logarithm of each window's amplitude, as a further coordinate.
  Columns sizes_;
  std::vector<double> factors_;
  std::vector<double> products_;
  std::vector<double> likeness_;
  std::vector<double> best_;
};

}  // namespace seam::detail
