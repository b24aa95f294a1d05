#pragma once

#include "seam/method/concepts.hpp"
#include "seam/method/sequential/costs.hpp"
#include "seam/search/recursion.hpp"

namespace seam::detail {

template <>
inline constexpr bool is_method<SeGD> = true;
template <>
inline constexpr bool is_method<SeN> = true;
template <class Base, class... Parts>
inline constexpr bool is_method<Extended<Base, Parts...>> = true;

/// Algorithm 1: PELT's recursion, with Ĉ for C.
template <RowwiseModel M, class Base, class... Parts>
Positions search(const M& model, const Rules& rules, const Extended<Base, Parts...>& method, Progress progress) {
  SequentialCosts costs(model, method);
  Positions changes = partition(costs, rules.grid({0, rules.rows}, 1), rules, {}, progress).changes;
  // Tidying would break the promise of an exact number of changes.
  if (rules.changes) return changes;
  each_part(method.parts,
            [&](const auto& part) -> decltype(part.tidy(changes, rules.rows)) { part.tidy(changes, rules.rows); });
  return changes;
}

template <RowwiseModel M, class Base>
  requires std::same_as<Base, SeGD> || std::same_as<Base, SeN>
Positions search(const M& model, const Rules& rules, const Base& method, Progress progress) {
  return search(model, rules, method.with(), progress);
}

}  // namespace seam::detail
