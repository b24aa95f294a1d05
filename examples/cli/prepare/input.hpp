#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "read/table/sheet.hpp"
#include "settings.hpp"

namespace cli {

/// What each column of the sheet is for.
struct Roles {
  std::vector<std::size_t> responses;
  std::vector<std::size_t> predictors;
  std::vector<std::size_t> shared;
  std::optional<std::size_t> offset;
  std::optional<std::size_t> weights;
  std::optional<std::size_t> exposure;
  std::optional<std::size_t> trials;
  std::optional<std::size_t> order;
  std::optional<std::size_t> time;
  std::optional<std::size_t> group;
  /// A lone column of dates, which labels the changes when no option names one.
  std::optional<std::size_t> calendar;

  /// The column that labels the changes.
  [[nodiscard]] std::optional<std::size_t> label() const {
    if (time) return time;
    return order ? order : calendar;
  }
};

struct Input {
  Sheet sheet;
  Roles roles;
  /// What was decided on the user's behalf.
  std::vector<std::string> notes;
};

/// Reads the columns that the settings call for.
Input read_input(Source& file, const Settings& settings);

}  // namespace cli
