#pragma once

#include <cmath>
#include <concepts>
#include <vector>

#include <optional>

#include "seam/detail/base/calendar.hpp"
#include "seam/detail/fit/loss/any_loss.hpp"
#include "seam/detail/monitor/archive.hpp"
#include "seam/method/methods.hpp"

// What a search of the rows so far tells a monitor.
namespace seam::detail {

/// The scale and the terms of a stream's model. Time counts the usual steps since the last row of any history.
struct Baseline {
  struct Period {
    double rows = 0;
    /// Over equal parts of the period, from time 0.
    std::vector<double> effects;

    void keep(Archive& archive) { archive(rows, effects); }
  };

  bool log = false;
  bool trend = false;
  std::vector<Period> seasons{};
  /// The seasons' mean effect.
  double centre = 0;
  /// Below this, which is far below all of a history, the logarithm goes on as its tangent. So 0 is a very low value.
  double least_logged = 0;
  /// If the seasons were learnt from the stream itself, their time is its rows, and this one is at 0.
  std::optional<Index> last_learnt{};

  void keep(Archive& archive) { archive(log, trend, seasons, centre, least_logged, last_learnt); }

  [[nodiscard]] double transform(double y) const {
    if (!log) return y;
    return y >= least_logged ? std::log(y) : std::log(least_logged) + (y / least_logged - 1);
  }
  [[nodiscard]] double restore(double value) const {
    if (!log) return value;
    if (std::exp(value) >= least_logged) return std::exp(value);
    return value == transform(0) ? 0 : least_logged * (value - std::log(least_logged) + 1);
  }

  [[nodiscard]] double effect(double time) const {
    double sum = 0;
    for (const Period& season : seasons) {
      const double parts = to_double(size_of(season.effects));
      sum += season.effects[static_cast<std::size_t>(wrapped(std::round(time / season.rows * parts), parts))];
    }
    return sum;
  }
};

struct History {
  AnyLoss loss;
  Baseline baseline;
  /// All the rows, with their fit for an offset, so that only the noise is left.
  Rows noise;
  /// The rows since the last change, with the seasons in their offset.
  Rows segment;
  /// All the responses on the model's scale, with none clipped.
  Columns values;
  /// What the clock showed at the last row, if there are dates.
  double last_day = 0;
  /// Whether the loss was read from the values, so that later ones may show it to be wrong.
  bool guessed = false;
  /// What the seasons and any offset add to each of `values`.
  Columns offsets{};
};

/// Searches the rows with the model that `Auto` chooses. Defined in learn.hpp.
template <std::same_as<Fast> M>
History choose_history(Rows rows, const M& method);

}  // namespace seam::detail
