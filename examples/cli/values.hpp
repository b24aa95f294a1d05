#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <optional>
#include <string>
#include <vector>

#include "options.hpp"

// An option's value, read as each type of setting and written back. An error's message follows the option's name.
namespace cli::values {

inline std::string text_of(const Item& item) {
  const double* const number = std::get_if<double>(&item);
  if (number == nullptr) return std::get<std::string>(item);
  return std::abs(*number) < 1e18 && *number == std::floor(*number) ? std::to_string(std::llround(*number))
                                                                    : seam::detail::exactly(*number);
}

inline const Item& only(const Value& value) {
  if (value.size() != 1) throw Refusal("takes one value");
  return value.front();
}

[[noreturn]] inline void refuse(const Item& item, std::string_view wanted) {
  throw Refusal("is ", quote(text_of(item)), "; it must be ", wanted);
}

inline double number_in(const Item& item, std::string_view wanted = "a number") {
  const double* const given = std::get_if<double>(&item);
  const std::optional<double> number = given != nullptr ? *given : parse_number(trim(text_of(item)), Decimal::point);
  if (!number || !std::isfinite(*number)) refuse(item, wanted);
  return *number;
}

inline double whole_number_in(const Item& item, int least, double most) {
  const std::string wanted = "a whole number from " + std::to_string(least) + " up";
  const double number = number_in(item, wanted);
  if (number < least || number != std::floor(number) || number > most) refuse(item, wanted);
  return number;
}

inline std::string joined(const std::vector<std::string>& words, std::string_view mark = ",") {
  std::string text;
  for (const std::string& word : words) text.append(&word == words.data() ? "" : mark).append(word);
  return text;
}

/// The parts of a single word that has commas, or else the items as they are.
inline Value split(const Value& value) {
  if (value.size() != 1 || value.front().index() == 0) return value;
  Value parts;
  const std::string list = text_of(value.front());
  for (std::size_t begin = 0, end = 0; begin <= list.size(); begin = end + 1) {
    end = std::min(list.find(',', begin), list.size());
    parts.emplace_back(std::string(trim(list.substr(begin, end - begin))));
  }
  return parts;
}

/// The place of a word among some, in any letter case.
inline std::optional<std::size_t> place_among(const Item& item, const std::vector<std::string>& names) {
  const auto found = std::ranges::find(names, lower_case(text_of(item)));
  return found != names.end() && !found->empty() ? std::optional<std::size_t>(found - names.begin()) : std::nullopt;
}

inline void read(const Value& value, bool& to) {
  const std::string word = value.empty() ? "1" : text_of(only(value));
  to = parse_truth(word) ? *parse_truth(word) != 0 : number_in(word, "true or false") != 0;
}

inline void read(const Value& value, double& to) { to = number_in(only(value)); }

inline void read(const Value& value, std::vector<std::string>& to) {
  to.resize(value.size());
  std::ranges::transform(value, to.begin(), text_of);
}

/// Several columns make one date.
inline void read(const Value& value, std::string& to) {
  std::vector<std::string> parts;
  read(value, parts);
  to = joined(parts);
}

template <class T>
void read(const Value& value, std::optional<T>& to) {
  read(value, to.emplace());
}

using Word = std::optional<std::string>;

inline Word written(bool on) { return on ? Word("") : std::nullopt; }
inline Word written(double number) { return seam::detail::exactly(number); }
inline Word written(const std::string& text) { return text.empty() ? std::nullopt : Word(text); }
inline Word written(const std::vector<std::string>& words) { return joined(words); }

template <class T>
Word written(const std::optional<T>& given) {
  return given ? written(*given) : std::nullopt;
}

}  // namespace cli::values
