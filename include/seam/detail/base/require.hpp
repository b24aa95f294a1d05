#pragma once

#include <array>
#include <charconv>
#include <concepts>
#include <cstddef>
#include <cstdio>
#include <string>
#include <string_view>

#include "seam/detail/base/numbers.hpp"
#include "seam/error.hpp"

// Messages, and the checks of arguments.
namespace seam::detail {

/// Words, a number or a remedy. Its type is erased so that the code that joins them is compiled once.
class MessagePart {
 public:
  MessagePart(const char* words) : words_(words) {}
  MessagePart(std::string_view words) : words_(words) {}
  MessagePart(const std::string& words) : words_(words) {}
  MessagePart(std::integral auto count) : format_("%.0f"), number_(static_cast<double>(count)) {}
  MessagePart(const double& number) : format_("%.10g"), number_(number) {}
  MessagePart(const Remedy& remedy) : remedy_(&remedy) {}

  [[gnu::noinline, gnu::cold]] static std::string join(std::initializer_list<MessagePart> parts) {
    std::string text;
    for (const MessagePart& part : parts) {
      std::array<char, 32> digits{};
      if (part.format_ != nullptr)
        static_cast<void>(std::snprintf(digits.data(), digits.size(), part.format_, part.number_));
      text.append(part.words_).append(digits.data());
    }
    return text;
  }

  [[gnu::noinline, gnu::cold]] static Error error(std::initializer_list<MessagePart> parts) {
    Error made(join(parts));
    for (const MessagePart& part : parts) {
      if (part.remedy_ != nullptr) made.remedies.push_back(*part.remedy_);
    }
    return made;
  }

 private:
  std::string_view words_;
  const char* format_ = nullptr;
  double number_ = 0;
  const Remedy* remedy_ = nullptr;
};

/// The fewest digits that read back as the same number.
inline std::string exactly(const double& number) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr};
}

template <class... Parts>
std::string message(const Parts&... parts) {
  return MessagePart::join({parts...});
}

template <class... Parts>
[[noreturn]] void fail(const Parts&... parts) {
  throw MessagePart::error({parts...});
}

template <class... Parts>
void require(bool holds, const Parts&... parts) {
  if (!holds) throw MessagePart::error({parts...});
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

[[gnu::noinline, gnu::cold]] inline BadValue bad_value(BadValue::In in, Index row, Index column,
                                                       const std::string& problem) {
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
  if (!is_finite(value) || value >= infinite_cost) throw Overflow();
}

}  // namespace seam::detail
