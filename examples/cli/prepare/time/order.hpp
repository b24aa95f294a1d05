#pragma once

#include <string>
#include <vector>

#include "prepare/input.hpp"

namespace cli {

struct Order {
  /// For each row, a number that rises along the series, and is equal only for equal values of --order-by. It is NaN
  /// where that is missing, and there are none if the option is absent.
  std::vector<double> keys;
  /// For each row, the days from 1970 to its value of --order-by or else its label, if a model may need them and those
  /// are dates.
  std::vector<double> days;
  /// How dates were read, if the file showed it, and if it did not.
  std::string note;
  std::string warning;
};

Order order_rows(const Input& input, const Settings& settings);

}  // namespace cli
