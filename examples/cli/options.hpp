#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "settings.hpp"

// The one table of options. It serves the command line, `equivalent` and Python.
namespace cli {

/// What an option is given: words from a command line, and numbers too from Python. A switch has none.
using Item = std::variant<double, std::string>;
using Value = std::vector<Item>;

struct Option {
  /// With `_` between its words.
  std::string_view name;
  /// What its value looks like in the help. It is empty for a switch.
  std::string type;
  std::string help;
  std::function<void(Settings&, const Value&)> set;
  /// Its value as a word, which for a switch is empty. There is none at the default, or if it cannot bear on the
  /// changes.
  std::function<std::optional<std::string>(Settings&)> get{};
  std::string_view group{};
};

const std::vector<Option>& options();

/// An error names the option as the settings spell it.
void set_option(Settings& settings, std::string_view name, const Value& value);

/// Refuses the options that do not go together.
void require_compatible(const Settings& settings);

/// The arguments that read the file as `settings` do, and then ask for this.
std::vector<std::string> arguments_for(const seam::Request& request, Settings settings);

}  // namespace cli
