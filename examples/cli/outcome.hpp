#pragma once

#include <optional>
#include <string>
#include <vector>

#include "search.hpp"

namespace cli {

struct Answer {
  Series series;
  Findings found;
};

/// What became of one group.
struct Outcome {
  std::string group;
  std::optional<Answer> answer;
  /// Why there is no answer.
  std::string error;
};

struct Report {
  std::vector<Outcome> outcomes;
  std::vector<std::string> notes;
  /// A doubt about the order of the dates, which bears on every group.
  std::string date_warning;
};

/// Searches every group. A group's failure goes into its outcome, and stops no other.
Report search_groups(const Input& input, const Settings& settings);

}  // namespace cli
