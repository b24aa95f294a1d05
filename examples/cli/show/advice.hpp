#pragma once

#include <string>
#include <vector>

#include "outcome.hpp"

// What the library says, in terms of the command's options.
namespace cli {

struct Caution {
  std::string kind;
  /// With the option that would help.
  std::string message;
};

std::vector<Caution> cautions_for(const Answer& answer, const Report& report);

/// The arguments that name the model which `auto` chose. Each number has all its digits.
std::vector<std::string> model_arguments(const Answer& answer, const Settings& settings);
/// Those, and the ones that read and arrange the file: all that gives the same changes, but for the file's name.
std::vector<std::string> equivalent_arguments(const Answer& answer, const Settings& settings);

}  // namespace cli
