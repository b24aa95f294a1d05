#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "seam/config.hpp"

namespace seam {

/// An option that bears on an error or a warning. Each front end spells it in its own way.
struct Remedy {
  /// As a member of `Request` or `Spec` is named, such as `min_segment`.
  std::string_view option;
  /// The value to give it, if one is known.
  std::string value{};
};

/// Input that cannot be searched. The message says what, where, and what would do.
class Error : public std::invalid_argument {
 public:
  explicit Error(const std::string& message, std::vector<Remedy> options = {})
      : std::invalid_argument(message), remedies(std::move(options)) {}

  /// Any one of these may mend it.
  std::vector<Remedy> remedies;
};

/// An error in one cell of the data, in parts, so that a caller can restate it in its own terms.
class BadValue : public Error {
 public:
  enum class In { x, y, weights, offset, exposure, trials, times, shared, phases };

  BadValue(In array, Index at_row, Index at_column, const std::string& place, const std::string& what)
      : Error(place + " " + what), in(array), row(at_row), column(at_column), problem(what) {}

  In in;
  Index row;
  Index column;         ///< 0 outside a matrix.
  std::string problem;  ///< "is 2; Logistic needs values from 0 to 1"
};

/// Thrown by a search whose progress callback returned false.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("the search was cancelled") {}
};

}  // namespace seam
