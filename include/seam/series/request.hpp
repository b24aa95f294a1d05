#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "seam/core/spec.hpp"

namespace seam {

/// What a user asks of a `Series`. Each member is the command's option of that name, and may be left out.
struct Request {
  enum class Method { fast, exact, pelt, sen, segd };

  // The columns. The default response is the only column of numbers that nothing else names.
  std::vector<std::string> responses{};
  std::vector<std::string> predictors{};
  std::vector<std::string> shared{};
  std::string offset{};
  std::string weights{};
  std::string exposure{};
  std::string trials{};
  std::string order_by{};
  std::string time{};
  std::string group_by{};
  bool descending = false;
  /// How the rows run as they stand, whatever their labels say.
  enum class RowOrder { by_labels, oldest_first, newest_first };
  RowOrder row_order = RowOrder::by_labels;
  bool no_intercept = false;
  bool drop_missing = false;
  bool fill_missing = false;

  /// One search for each response, where the default is each column of numbers.
  bool each = false;

  Spec spec{};
  Method method = Method::fast;

  /// Changes that are known to start here, and are the only ones reported. Each is a label, a date in ISO 8601, or else
  /// a change point.
  std::vector<std::string> at{};

  // Which changes are reported. The fit keeps the others.
  enum class Direction { any, up, down };
  Direction direction = Direction::any;
  /// In the response's units, and as a share of the level before.
  double min_size = 0;
  double min_share = 0;
  /// As in `at`.
  std::string since{};
  /// A gate: only changes whose evidence allows for the number of series are reported.
  bool fail_on_change = false;

  // What the report holds besides the changes and the segments.
  std::optional<std::array<double, 2>> path{};
  std::optional<double> confidence{};
  bool fitted = false;

  int threads = 1;
  /// Called on the caller's thread with the share done, from 0 to 1. Returning false throws `Cancelled`.
  std::function<bool(double)> progress{};

  [[nodiscard]] bool filters() const {
    return direction != Direction::any || min_size > 0 || min_share > 0 || !since.empty();
  }

  /// Whether a move of this amount from a base has the direction and the size that are asked for.
  [[nodiscard]] bool passes(double amount, double base) const {
    const bool right_way = direction == Direction::any || (direction == Direction::up ? amount > 0 : amount < 0);
    return right_way && std::abs(amount) >= (std::max)(min_size, min_share * std::abs(base));
  }
};

namespace detail {

/// In the order of `Request::Method`.
inline constexpr std::array<std::string_view, 5> method_names{"fast", "exact", "pelt", "sen", "segd"};

/// An option that belongs to one model names it too.
inline void imply_model(std::string_view option, Spec::Model model, Spec& spec) {
  if (spec.model == Spec::Model::automatic) spec.model = model;
  require(spec.model == model, option, " belongs to --model ", name_of(model), ", but the model is ",
          name_of(spec.model));
}

inline void validate(Request& request) {
  if (request.spec.quantile) imply_model("--quantile", Spec::Model::quantile, request.spec);
  if (request.spec.shape) imply_model("--shape", Spec::Model::negbin, request.spec);
  require(request.at.empty() || (!request.spec.changes && !request.path),
          "--at gives the changes, so it goes with neither --changes nor --path");
  require(request.order_by.empty() || request.row_order == Request::RowOrder::by_labels,
          "--order-by sorts the rows, so it does not go with --row-order");
  require_non_negative("the least size", request.min_size);
  require_non_negative("the least share", request.min_share);
}

}  // namespace detail

/// As `--method` spells it.
inline std::string_view name_of(Request::Method method) {
  return detail::method_names.at(static_cast<std::size_t>(method));
}

}  // namespace seam
