#pragma once

#include <array>
#include <optional>
#include <string>
#include <variant>

#include "read/text/cells.hpp"
#include "read/text/dates.hpp"

namespace cli {

/// The command line.
struct Settings {
  std::string file;
  std::optional<char> delimiter;
  std::optional<Decimal> decimal;
  std::optional<DateOrder> date_order;
  bool drop_missing = false;

  std::optional<std::string> response;
  std::optional<std::string> predictors;
  std::optional<std::string> shared;
  std::optional<std::string> offset;
  std::optional<std::string> weights;
  std::optional<std::string> exposure;
  std::optional<std::string> trials;
  std::optional<std::string> order_by;
  std::optional<std::string> time;
  std::optional<std::string> group_by;
  bool no_intercept = false;
  bool descending = false;

  std::string model = "auto";
  bool trend = false;
  bool outliers = false;
  long lags = 0;
  long season = 0;
  std::optional<double> quantile;
  std::optional<double> shape;
  std::string method = "fast";
  /// A criterion's name, which is empty by default, or a number.
  std::variant<std::string, double> penalty;
  std::optional<long> changes;
  std::optional<std::array<double, 2>> path;
  std::optional<long> min_segment;
  std::optional<double> dispersion;
  bool long_run = false;
  std::optional<double> confidence;
  int threads = 1;

  bool json = false;
  std::optional<std::string> plot;
  bool stats = false;

  [[nodiscard]] bool automatic() const { return model == "auto"; }
  /// Whether the columns that no option names are predictors.
  [[nodiscard]] bool takes_the_rest() const { return !automatic() && model != "rank" && model != "joinpoint"; }
  [[nodiscard]] bool drops_missing() const { return drop_missing || automatic(); }
  /// The table and the picture always show intervals.
  [[nodiscard]] double level() const { return confidence.value_or(0.95); }
};

/// Returns nothing once it has printed the help or the version.
std::optional<Settings> parse_settings(int count, const char* const* arguments);

}  // namespace cli
