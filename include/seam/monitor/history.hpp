#pragma once

#include <cmath>
#include <concepts>
#include <vector>

#include "seam/choose/entry.hpp"

// What a search of the rows so far tells a monitor.
namespace seam::detail {

/// The scale and the terms of a stream's model. Time counts the usual steps since the last row of any history.
struct Baseline {
  struct Period {
    double rows = 0;
    /// Over equal parts of the period, from time 0.
    std::vector<double> effects;
  };

  bool log = false;
  bool trend = false;
  std::vector<Period> seasons{};
  /// The seasons' mean effect.
  double centre = 0;

  [[nodiscard]] double effect(double time) const {
    double sum = 0;
    for (const Period& season : seasons) {
      const double parts = real(size_of(season.effects));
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
};

/// Searches the rows with the model that `Auto` chooses. Defined in learn.hpp.
template <std::same_as<Fast> M>
History choose_history(Rows rows, const Spec& given, const M& method);

}  // namespace seam::detail
