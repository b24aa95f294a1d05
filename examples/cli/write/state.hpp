#pragma once

#include <optional>
#include <string>
#include <vector>

#include "settings.hpp"

namespace cli {

/// What --state keeps.
struct State {
  /// Without a history: the stream's first lines, from which its layout is read.
  std::vector<std::string> first_lines;
  /// The library's own state. It is empty until those lines are all there.
  std::string watch;

  /// There is none if the settings name no file, or one that does not exist yet.
  static std::optional<State> read(const Settings& settings);
  void write(const Settings& settings);
};

}  // namespace cli
