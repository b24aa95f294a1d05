#pragma once

#include <algorithm>
#include <concepts>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "seam/auto.hpp"
#include "seam/detail/monitor/stream.hpp"

#if !defined(SEAM_COMPILED)
#include "seam/detail/monitor/learn.hpp"
#endif

namespace seam {

/// Finds changes as the rows arrive, in O(log n) time and memory for each. It is a value: a copy goes its own way.
class Monitor {
 public:
  /// What a row may have besides x and y, as in `Data`.
  struct Extras {
    double weight = 1;
    double offset = 0;
  };

  /// Reads the first rows as measurements, counts, or outcomes of 0 or 1. With no change, there is about one alarm in
  /// `false_alarm_every` rows.
  template <std::same_as<Auto> A = Auto>
  explicit Monitor(const A& /*choose*/ = {}, const double& false_alarm_every = detail::usual_false_alarm_every)
      : stream_(detail::Stream::Setup{.chooser = detail::chooser<A>()}, false_alarm_every) {}

  template <class L>
    requires LinearPredictorLoss<L> || GeneralLoss<L>
  explicit Monitor(const L& loss, const double& false_alarm_every = detail::usual_false_alarm_every)
      : stream_(model_of(loss), false_alarm_every) {}

  /// Goes on from the end of a history, with the model, the seasons and the noise that `Auto` finds there.
  template <std::same_as<Fast> M = Fast>
  [[nodiscard]] static Monitor after(Data history, const double& false_alarm_every = detail::usual_false_alarm_every) {
    const detail::History found = detail::choose_history(static_cast<detail::Rows>(std::move(history)), M{});
    return Monitor(detail::Stream(found, false_alarm_every, detail::chooser<M>()));
  }

  template <Column Y>
  [[nodiscard]] static Monitor after(const Y& history,
                                     const double& false_alarm_every = detail::usual_false_alarm_every) {
    detail::require(std::size(history) > 0, "the history has no values");
    return after<detail::DependsOn<Fast, Y>>(Data(detail::filled(detail::size_of(history), 1), history),
                                             false_alarm_every);
  }

  /// Goes on from what `save` gave. It throws unless the state is whole, and the other arguments are as they were. A
  /// monitor that came of `after` has `Auto`.
  template <class L = Auto>
    requires std::same_as<L, Auto> || LinearPredictorLoss<L> || GeneralLoss<L>
  [[nodiscard]] static Monitor restore(std::string_view state, const L& loss = {},
                                       const double& false_alarm_every = detail::usual_false_alarm_every) {
    Monitor monitor(loss, false_alarm_every);
    detail::Archive("monitor", state)(monitor.stream_);
    return monitor;
  }

  /// All that it knows, as bytes that any later release reads.
  [[nodiscard]] std::string save() const {
    detail::Archive archive("monitor");
    detail::Stream copy = stream_;
    archive(copy);
    return archive.finish();
  }

  /// Takes the next value of a series. NaN is missing, and is skipped. A bad value throws `Error`, and changes nothing.
  std::optional<Alarm> push(const double& y) { return push(y, Extras()); }

  std::optional<Alarm> push(const double& y, const Extras& extras) {
    constexpr double one = 1;
    return stream_.push({{&one, 1}, y, extras.weight, extras.offset});
  }

  /// Takes the next row of a regression. `x` is used as given, so an intercept needs a 1.
  template <Column X = std::vector<double>>
  std::optional<Alarm> push(const X& x, const double& y) {
    return push(x, y, Extras());
  }

  template <Column X = std::vector<double>>
  std::optional<Alarm> push(const X& x, const double& y, const Extras& extras) {
    x_.resize(detail::to_size(detail::size_of(x)));
    if constexpr (Matrix<X>) {
      detail::require(x.rows() <= 1 || x.cols() <= 1, "x is a matrix of ", x.rows(), " rows; push one at a time");
      detail::copy_by_columns(x, x_.data(), x.rows());
    } else {
      std::copy(std::begin(x), std::end(x), x_.begin());
    }
    return stream_.push({x_, y, extras.weight, extras.offset});
  }

  /// Takes many values, or many rows of a regression, and returns their alarms. After an `Error`, none has been taken.
  template <Column Y>
  std::vector<Alarm> push(const Y& y) {
    return push(detail::filled(detail::size_of(y), 1), y);
  }

  template <Predictors X, Column Y>
  std::vector<Alarm> push(const X& x, const Y& y) {
    const Eigen::MatrixXd rows = detail::as_matrix(x).derived().matrix().template cast<double>();
    Series responses;
    responses.add("y", y);
    detail::require(responses.rows() == rows.rows(), "x has ", rows.rows(), " rows, but y has ", responses.rows(),
                    " values");
    Monitor trial = *this;
    std::vector<Alarm> alarms;
    Index row = 0;
    for (const double& value : responses.column("y")->values) {
      if (std::optional<Alarm> alarm = trial.push(rows.row(row++), value)) alarms.push_back(std::move(*alarm));
    }
    *this = std::move(trial);
    return alarms;
  }

  /// The rows that were pushed, and those of them that had a missing value.
  [[nodiscard]] Index rows() const { return stream_.rows(); }
  [[nodiscard]] Index skipped() const { return stream_.skipped(); }

 private:
  explicit Monitor(detail::Stream stream) : stream_(std::move(stream)) {}

  template <class L>
  static detail::Stream::Setup model_of(const L& loss) {
    static_assert(!detail::QuantileLoss<L>, "a monitor needs a smooth loss, which a quantile's is not");
    if constexpr (LinearPredictorLoss<L>) {
      detail::require(!detail::lacks_shape(loss), "in a monitor, the negative binomial needs its shape");
      return {.loss = detail::AnyLoss::of(loss)};
    } else {
      return {.general = detail::AnyGeneralLoss::of(loss)};
    }
  }

  detail::Stream stream_;
  std::vector<double> x_;
};

}  // namespace seam
