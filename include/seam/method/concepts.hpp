#pragma once

#include "seam/model/concepts.hpp"

namespace seam {
namespace detail {

/// Each method sets this beside its `search(model, rules, method, progress)`.
template <class M>
inline constexpr bool is_method = false;

}  // namespace detail

/// `Fast`, `Exact`, `Pelt`, `SeN` or `SeGD`.
template <class M>
concept Method = detail::is_method<M>;

}  // namespace seam
