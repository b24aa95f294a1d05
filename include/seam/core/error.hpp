#pragma once

#include <array>
#include <charconv>
#include <concepts>
#include <cstdio>
#include <stdexcept>
#include <string>
#include <string_view>

#include "seam/core/numbers.hpp"

namespace seam {

/// Input that cannot be searched. The message says what, where, and what would do.
class Error : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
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

namespace detail {

inline void append(std::string& text, std::string_view words) { text += words; }
inline void append(std::string& text, std::integral auto count) { text += std::to_string(count); }
inline void append(std::string& text, const double& number) {
  std::array<char, 32> digits{};
  const int length = std::snprintf(digits.data(), digits.size(), "%.10g", number);
  text.append(digits.data(), at(length));
}

/// The fewest digits that read back as the same number.
inline std::string exactly(const double& number) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr};
}

template <class... Parts>
std::string message(const Parts&... parts) {
  std::string text;
  (append(text, parts), ...);
  return text;
}

template <class... Parts>
void require(bool holds, const Parts&... parts) {
  if (!holds) throw Error(message(parts...));
}

inline void require_positive(std::string_view name, const double& value) {
  require(is_finite(value) && value > 0, name, " is ", value, "; it must be a finite number above 0");
}

inline void require_non_negative(std::string_view name, const double& value) {
  require(is_finite(value) && value >= 0, name, " is ", value, "; it must be a finite number from 0 up");
}

inline void require_within(std::string_view name, const double& value, double low, double high) {
  require(is_finite(value) && value >= low && value <= high, name, " is ", value, "; it must be from ", low, " to ",
          high);
}

inline void require_at_least(std::string_view name, Index value, Index least) {
  require(value >= least, name, " is ", value, "; it must be at least ", least);
}

inline BadValue bad_value(BadValue::In in, Index row, Index column, const std::string& problem) {
  constexpr std::array names{"x", "y", "weights", "offset", "exposure", "trials", "times", "shared", "phases"};
  const char* name = names.at(static_cast<std::size_t>(in));
  const std::string place =
      in == BadValue::In::x || column > 0 ? message(name, "(", row, ", ", column, ")") : message(name, "[", row, "]");
  return {in, row, column, place, problem};
}

[[noreturn]] inline void reject(BadValue::In in, Index row, Index column, const double& value, std::string_view need) {
  throw bad_value(in, row, column, message("is ", value, "; ", need));
}

struct Overflow : Error {
  Overflow() : Error("the fit overflows double precision; rescale the data") {}
};

/// For the numbers that a search computes, which extreme data can overflow.
inline void require_in_range(const double& value) {
  if (!is_finite(value) || value >= never) throw Overflow();
}

}  // namespace detail
}  // namespace seam
