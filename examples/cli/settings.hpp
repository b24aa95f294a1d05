#pragma once

#include <optional>
#include <seam/series/request.hpp>
#include <string>

#include "read/text/cells.hpp"
#include "read/text/dates.hpp"

namespace cli {

/// The command line.
struct Settings {
  std::string file;
  std::optional<char> delimiter;
  std::optional<Decimal> decimal;
  std::optional<DateOrder> date_order;

  /// Lists of columns, as they were typed. Only the file's header can tell whether a comma is part of a name.
  std::optional<std::string> response;
  std::optional<std::string> predictors;
  std::optional<std::string> shared;
  /// All else that the library needs. Its columns are spelled as they were typed.
  seam::Request request;

  bool watch = false;
  double false_alarm_every = 1e5;
  std::optional<std::string> history;

  bool json = false;
  std::optional<std::string> plot;
  std::optional<std::string> fitted;
  bool stats = false;

  /// Whether --confidence was given. The table and the picture show intervals without it.
  bool confidence = false;

  [[nodiscard]] bool automatic() const {
    return request.spec.model == seam::Spec::Model::automatic && !request.spec.quantile && !request.spec.shape;
  }
  [[nodiscard]] bool grouped() const { return !request.group_by.empty() || request.each; }
  /// Whether the columns that no option names are predictors.
  [[nodiscard]] bool takes_the_rest() const {
    return !automatic() && !request.each && request.spec.model != seam::Spec::Model::walk &&
           request.spec.model != seam::Spec::Model::rank && request.spec.model != seam::Spec::Model::joinpoint;
  }
};

/// The arguments that say how the file is read.
std::vector<std::string> reading_arguments(const Settings& settings);

/// Returns nothing once it has printed the help or the version.
std::optional<Settings> parse_settings(int count, const char* const* arguments);

}  // namespace cli
