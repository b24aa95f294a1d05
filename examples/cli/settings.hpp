#pragma once

#include <optional>
#include <seam/result.hpp>
#include <seam/series.hpp>
#include <string>

#include "read/text/cells.hpp"
#include "read/text/dates.hpp"
#include "read/text/text.hpp"

namespace cli {

/// How a front end names an option, with its value if it has one.
using Spelling = std::string (*)(const Remedy&);
/// `--min-size 5%`
std::string as_flag(const Remedy& option);

/// A message, followed by the options that bear on it.
std::string worded(const std::string& message, const std::vector<Remedy>& remedies, Spelling spell = as_flag);

std::string worded(const seam::Warning& warning, Spelling spell = as_flag);

/// What was guessed on the user's behalf, and the options that would settle it.
struct Note {
  std::string text;
  std::vector<Remedy> remedies;

  Note(std::string words, std::vector<Remedy> options = {})
      : text(std::move(words)), remedies(std::move(options)) {}  // NOLINT(*-explicit-*)
};

using Notes = std::vector<Note>;

std::vector<std::string> worded(const Notes& notes, Spelling spell = as_flag);

/// What the command line, or Python's keywords, ask for.
struct Settings {
  Spelling spell = as_flag;

  std::vector<std::string> files{};
  std::optional<char> delimiter{};
  std::optional<Decimal> decimal{};
  std::optional<DateOrder> date_order{};

  /// Lists of columns. A single entry may be several names, and only the file's header can tell whether a comma is part
  /// of one.
  std::optional<std::vector<std::string>> response{};
  std::optional<std::vector<std::string>> predictors{};
  std::optional<std::vector<std::string>> shared{};
  /// All else that the library needs. Its columns are spelled as they were typed.
  seam::Request request{};

  bool watch = false;
  std::optional<double> false_alarm_every{};
  std::optional<std::string> history{};
  std::optional<std::string> state{};

  bool json = false;
  bool markdown = false;
  std::optional<std::string> plot{};
  std::optional<std::string> fitted{};
  std::optional<std::string> predict{};
  bool stats = false;

  /// Whether --confidence was given. The table and the picture show intervals without it.
  bool confidence = false;
  /// If the table holds rows to predict: the columns that they need.
  std::optional<std::vector<std::string>> new_rows{};

  [[nodiscard]] double rows_for_a_false_alarm() const { return false_alarm_every.value_or(1e5); }
  [[nodiscard]] bool automatic() const {
    return request.spec.model == seam::Spec::Model::automatic && !request.spec.quantile && !request.spec.shape;
  }
  [[nodiscard]] bool grouped() const { return !request.group_by.empty() || request.each; }
  /// Whether the columns that no option names are predictors.
  [[nodiscard]] bool takes_the_rest() const {
    return !automatic() && !request.each && !request.spec.is_nonparametric() &&
           request.spec.model != seam::Spec::Model::walk && request.spec.model != seam::Spec::Model::rank &&
           request.spec.model != seam::Spec::Model::joinpoint;
  }
};

}  // namespace cli
