#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "seam/detail/infer/distributions.hpp"
#include "seam/detail/monitor/detector/clearance.hpp"
#include "seam/detail/monitor/detector/constants.hpp"
#include "seam/detail/monitor/detector/frame.hpp"
#include "seam/detail/monitor/detector/recent.hpp"
#include "seam/detail/monitor/detector/robust.hpp"
#include "seam/detail/monitor/detector/splits.hpp"

namespace seam::detail {

/// How often, for each independent row, the gain of some split of d coefficients rises above h by chance. A split that
/// is m rows old, with a prior of m₀ rows, gains χ² m / 2(m + m₀). So χ² must exceed c = 2h (1 + m₀ / m), and the rate
/// is that of a scan over both ends of a stretch (Siegmund and Venkatraman, 1995):
///
///     ∫ Q(c) ((h - (d - 1) / 2) / m)² ν(2h / √(c m))² dm,   for m from 1 to `longest`
///
/// Q is the tail of χ², and ν(x) ≈ exp(-0.583 x) allows for the rows' being discrete. Thinning keeps the best split
/// of one coefficient, and loses more of the chance peaks of several: in simulations up to d = 20, all but 1 / √d.
inline double rate_of_false_alarms(double h, double d, double longest) {
  constexpr int points = 32;
  const double width = std::log(longest) / points;
  double rate = 0;
  for (int i = 0; i < points; ++i) {
    const double m = std::exp((i + 0.5) * width);
    const double c = 2 * h * (1 + monitoring::prior_rows_each * d / m);
    rate += width * m * chi_squared_tail(c, d) *
            std::pow((h - (d - 1) / 2) / m * std::exp(-0.583 * 2 * h / std::sqrt(c * m)), 2);
  }
  return rate / std::sqrt(d);
}

/// The gain that chance exceeds once in so many independent rows.
inline double threshold_for(double every, double d) {
  double low = d / 2 + 1;
  double high = 2 * (d + std::log(every));
  for (int halving = 0; halving < 14; ++halving)
    (rate_of_false_alarms((low + high) / 2, d, every) * every > monitoring::aimed_share ? low : high) =
        (low + high) / 2;
  return high;
}

inline Index first_rows_for(Index coefficients) {
  return (std::max)(monitoring::first_rows, monitoring::first_rows_each * coefficients);
}

/// A loss's code cannot be stored, so it is known by its value and slope at a few points.
inline std::string signature_of(const AnyLoss& loss) {
  std::string text;
  for (const double eta : {-30.0, -0.7, 0.4, 2.5}) {
    const Expansion<double> local = loss.expand(eta, 1);
    text += message(local.value, " ", local.slope, " ");
  }
  return text;
}

inline void keep_loss(Archive& archive, std::optional<AnyLoss>& loss, const std::vector<AnyLoss>& losses) {
  std::string signature = loss ? signature_of(*loss) : "";
  archive(signature);
  if (!archive.reads()) return;
  const auto found = std::ranges::find(losses, signature, signature_of);
  require(signature.empty() || found != losses.end(), "the state was saved under another loss", Remedy{"model"});
  loss = signature.empty() ? std::nullopt : std::optional(*found);
}

/// Tests, at each row, whether the present segment has ended. docs/monitor.md describes it.
class Detector {
 public:
  Detector(Index columns, double false_alarm_every)
      : threshold_(threshold_for(false_alarm_every, to_double(columns))),
        recent_(columns, (std::max)(monitoring::kept_rows, 2 * first_rows_for(columns))),
        x_(to_size(columns)) {}

  /// It has none until it has learnt.
  [[nodiscard]] const std::optional<AnyLoss>& loss() const { return loss_; }
  [[nodiscard]] const RecentRows& recent() const { return recent_; }
  [[nodiscard]] double deviation() const { return std::sqrt(dispersion_); }
  [[nodiscard]] double memory() const { return noise_.memory(infinite_cost); }
  /// The positions at which a later alarm may say that its change began, but for those of the recent rows.
  [[nodiscard]] Positions candidates() const { return splits_.positions(); }

  /// Learns the noise and the level from rows that hold no change.
  void learn(AnyLoss given, const Rows& rows) {
    const AnyLoss& loss = loss_.emplace(std::move(given));
    shows_dispersion_ = loss.shows_dispersion(rows);
    frame_ = Frame(rows, loss);
    const double least = least_dispersion() / frame_.units().dispersion;
    const RobustFit rough(frame_.to_working(rows), loss, filled(size_of(x_), 0), frame_.ridge(),
                          shows_dispersion_ ? std::optional(least) : std::nullopt);
    const Eigen::VectorXd centre = frame_.to_user(rough.theta);
    frame_.set_dispersion(dispersion_ = frame_.units().dispersion * rough.dispersion);
    const Rows working = frame_.to_working(rows);
    const RobustFit fit(working, loss, frame_.from_user(centre), frame_.ridge());
    noise_ = {};
    const double unbiased =
        std::sqrt(to_double(rows.count) / to_double((std::max)(rows.count - size_of(x_), Index{1})));
    for (Index row = 0; row < rows.count; ++row) {
      const Score score =
          judge({nullptr, working.y[row], working.weights[row], 0, 0}, eta_at(working, row, fit.theta), 0).score;
      noise_.count({unbiased * score.value, score.information});
    }
    open(fit, 1);
  }

  /// Learns the level again, from the rows of the present segment. They come before position `end`.
  void learn_level(const Rows& rows, Index end) {
    begin_ = end;
    Eigen::VectorXd coefficients = filled(size_of(x_), 0);
    // The second fit has the ridge centred on the first.
    coefficients = frame_.to_user(fit_of(rows, coefficients).theta);
    open(fit_of(rows, coefficients), 1);
    for (Index row = (std::max)(rows.count - monitoring::kept_rows, Index{0}); row < rows.count; ++row) {
      for (Index j = 0; j < size_of(x_); ++j) x_[to_size(j)] = rows.x(row, j);
      recent_.add({x_, rows.y[row], rows.weights[row], rows.offset[row], end + row - rows.count});
    }
  }

  /// Until it has learnt, it only keeps the row. One that the fit cannot take is refused before anything has changed.
  std::optional<Shift> push(const Reading& reading) {
    if (!loss_) return recent_.add(reading), std::nullopt;
    const Units& units = frame_.units();
    frame_.to_working(reading.x, x_.data());
    RunningRow row{x_.data(), reading.y / units.response, reading.weight * units.scale, reading.offset / units.response,
                   0};
    const Splits::Prediction predicted = splits_.predict(row.x);
    const Judgement judged = judge(row, predicted.eta + row.offset, predicted.variance);
    if (!is_finite(judged.score.value) || !is_finite(predicted.prior_variance))
      reject(BadValue::In::y, reading.position, 0, reading.y,
             "its row is so far from the others that the fit would overflow");
    recent_.add(reading);
    noise_.add(judged.score);
    const bool clear =
        loss_->in_noise_units() && clearance_.add(row.y - row.offset - predicted.eta) &&
        std::pow(clearance_.gap(), 2) > (std::max)(noise_.step_variance(), least_dispersion()) / units.dispersion;
    tame(row, judged.share, predicted);
    const double gain = splits_.take(*loss_, row, reading.position);
    if (gain > limit_ || clear) return examine(splits_.best(), clear);
    if (--until_update_ <= 0) update();
    if (++pushed_ % monitoring::waiting_rows == 0 && noise_.has_fallen(least_dispersion())) {
      const Index count = (std::max)(monitoring::waiting_rows, first_rows_for(size_of(x_)));
      if (splits_.rows() >= to_double(count) && recent_.size() >= count)
        learn(*loss_, recent_.rows(recent_.size() - count));
    }
    return std::nullopt;
  }

  /// Ends the segment before its last few rows, whatever the evidence.
  Shift cut(Index rows) {
    const Eigen::VectorXd before = frame_.to_user(splits_.best().before);
    const Index first = recent_.size() - rows;
    const RobustFit fit = fit_of(recent_.rows(first), before);
    noise_.forget(rows);
    begin_ = recent_[first].position;
    open(fit, 0.5);
    return {begin_, before, frame_.to_user(fit.theta)};
  }

  /// `losses` are those that it may have.
  void keep(Archive& archive, const std::vector<AnyLoss>& losses) {
    keep_loss(archive, loss_, losses);
    archive(threshold_, recent_, shows_dispersion_, frame_, splits_, noise_, clearance_, dispersion_, limit_, begin_,
            until_update_, pushed_, shares_, x_);
  }

 private:
  /// How much of a row lies within reach of the fit, and the score of that much, in the user's units.
  struct Judgement {
    double share;
    Score score;
  };

  [[nodiscard]] bool estimates_dispersion() const {
    return loss_->in_noise_units() || loss_->rule() == Dispersion::pearson;
  }

  [[nodiscard]] double least_dispersion() const { return estimates_dispersion() ? frame_.least_dispersion() : 1; }

  [[nodiscard]] Judgement judge(const RunningRow& row, double eta, double variance_of_eta) const {
    const Residual residual(*loss_, eta, row.y, row.weight);
    const double share = residual.share_within_reach(dispersion_ / frame_.units().dispersion, variance_of_eta);
    Score score{share * residual.score.value, residual.score.information};
    if (loss_->in_noise_units()) {
      const Expansion<double> local = loss_->expand(eta, eta + share * (row.y - eta));
      score = {row.weight * local.slope, row.weight * local.curvature};
    }
    const double dispersion = frame_.units().dispersion;
    score.value *= std::sqrt(dispersion / (1 + score.information * variance_of_eta));
    // A link's working weights hold the dispersion, and the frame may change it.
    if (!loss_->in_noise_units()) score = {score.value * std::sqrt(dispersion), score.information * dispersion};
    return {share, score};
  }

  /// Bounds the influence of one row: a measurement is pulled in, and a count loses weight. So does a far row whose
  /// predictors would let a new candidate fit it exactly.
  void tame(RunningRow& row, double share, const Splits::Prediction& predicted) {
    constexpr double farthest = 1e6;
    constexpr double wild_variance = 100;
    std::shift_left(shares_.begin(), shares_.end(), 1);
    shares_.back() = share;
    if (share < 1) share = (std::min)(share / (std::max)(median({shares_.begin(), shares_.end()}), 1 / farthest), 1.0);
    if (!loss_->in_noise_units()) {
      row.weight *= share;
    } else if (share < 1) {
      row.y = std::lerp(predicted.eta + row.offset, row.y, share);
    }
    if (share < 1 || (!loss_->in_noise_units() && predicted.prior_variance > wild_variance))
      row.weight /= (std::max)(predicted.prior_variance, 1.0);
  }

  [[nodiscard]] RobustFit fit_of(const Rows& rows, const Eigen::VectorXd& centre) const {
    return {frame_.to_working(rows), *loss_, frame_.from_user(centre), frame_.ridge()};
  }

  /// Starts the splits afresh from a fit, whose rows count for a `share` of their information.
  void open(const NewtonFit& fit, double share) {
    ByColumns information = fit.hessian;
    information *= share;
    for (Index j = 0; j < size_of(x_); ++j) information(j, j) += (1 - share) * frame_.ridge();
    splits_ = Splits(fit.theta, information, frame_.ridge(), share * to_double(fit.rows.size()));
    shares_.fill(1);
    clearance_ = {};
    update();
  }

  /// Brings the threshold and the prior up to date with the noise, each time that the rows have grown by an eighth.
  void update() {
    const double freedom = noise_.freedom();
    double memory = noise_.memory(splits_.rows());
    dispersion_ = shows_dispersion_ ? (std::max)(noise_.variance(), frame_.least_dispersion()) : 1;
    // A long run of one outcome leaves scores that are all alike, but far too small to be noise with a memory.
    if (!shows_dispersion_) memory = (std::max)(memory * (std::min)(2 * noise_.variance(), 1.0), 1.0);
    // Counts are taken to be as their model says, unless they are two standard errors from that.
    const bool estimated = estimates_dispersion() || dispersion_ * memory > 1 + 2 * std::sqrt(2 / freedom);
    if (!estimated) dispersion_ = memory = 1;
    // Correlated rows make fewer independent tests.
    double gain = (std::max)(threshold_ - std::log(memory), threshold_ / 2);
    if (estimated) gain = std::pow(student_quantile(std::sqrt(2 * gain), freedom), 2) / 2;
    limit_ = gain * dispersion_ * memory / frame_.units().dispersion;
    splits_.update_prior(memory);
    until_update_ = static_cast<Index>((std::min)(noise_.rows(), splits_.rows()) / 8);
  }

  /// Raises the noise, if the latest rows call for that. Returns true if the rows after `old` then show no clear
  /// change.
  bool is_rise_of_noise(const Rows& working, Range old, const Eigen::VectorXd& before, const Eigen::VectorXd& after) {
    std::vector<double> residuals;
    std::vector<double> moves;
    for (Index row = old.begin; row < working.count; ++row) {
      residuals.push_back(residual_at(working, row, *loss_, before).pearson());
      if (row < old.end) continue;
      const double own = residual_at(working, row, *loss_, after).pearson();
      moves.push_back(std::abs(std::exchange(residuals.back(), own) - own));
    }
    const double unit = frame_.units().dispersion;
    const double usual = (std::max)(noise_.step_variance(), least_dispersion()) / unit;
    const std::optional<double> risen = risen_step_variance(residuals, usual, noise_.rows());
    if (!risen) return false;
    noise_.raise_to(*risen * unit);
    // So few rows may understate the noise, so twice the usual gain is asked.
    return to_double(size_of(moves)) * std::pow(median(moves), 2) / 2 <
           2 * threshold_ * noise_.variance() * noise_.memory(splits_.rows()) / unit;
  }

  /// A split has passed the threshold. Exact fits of the recent rows place the change, unless it is the noise that has
  /// risen, which a `clear` step is not.
  std::optional<Shift> examine(const Splits::Split& split, bool clear) {
    Shift shift{split.position, frame_.to_user(split.before), frame_.to_user(split.after)};
    const Rows latest = recent_.rows();
    frame_ = Frame(latest, *loss_);
    frame_.set_dispersion(dispersion_);
    const Rows working = frame_.to_working(latest);
    const Eigen::VectorXd before = frame_.from_user(shift.before);
    const Index earliest = recent_.index_of(begin_);
    Index first = recent_.index_of(split.position);
    RobustFit fit = fit_of(recent_.rows(first), shift.before);
    if (first > 0) {
      // The split may hold more old rows than new ones, so that its robust fit is the old one. The last rows' is not.
      const Range places{(std::min)(first, earliest + 1), (std::max)(first + 1, working.count - 1)};
      const Index last_few = (std::max)(working.count - 2 * size_of(x_) - 2, first);
      first =
          (std::max)(best_place(working, *loss_, before, fit.theta, places),
                     best_place(working, *loss_, before, fit_of(recent_.rows(last_few), shift.before).theta, places))
              .second;
      fit = fit_of(recent_.rows(first), shift.before);
      shift.position = recent_[first].position;
      shift.after = frame_.to_user(fit.theta);
    }

    if (!clear && shows_dispersion_ && is_rise_of_noise(working, {earliest, first}, before, fit.theta)) {
      frame_.set_dispersion(dispersion_ = (std::max)(noise_.variance(), least_dispersion()));
      open(fit_of(recent_.rows(earliest), shift.before), 1);
      return std::nullopt;
    }

    noise_.forget(working.count - first);
    begin_ = shift.position;
    // These rows were picked for lying far out. At full weight, the end of a false change would raise a second alarm.
    open(fit, 0.5);
    return shift;
  }

  /// For independent rows whose noise is known.
  double threshold_;
  RecentRows recent_;
  std::optional<AnyLoss> loss_;
  bool shows_dispersion_ = false;
  Frame frame_;
  Splits splits_;
  RunningNoise noise_;
  Clearance clearance_;
  double dispersion_ = 1;
  /// The threshold for these rows, in working units.
  double limit_ = infinite_cost;
  /// The position at which the segment began.
  Index begin_ = 0;
  Index until_update_ = 0;
  Index pushed_ = 0;
  /// Those of the latest judgements.
  std::array<double, monitoring::spike_window> shares_{};
  std::vector<double> x_;
};

}  // namespace seam::detail
