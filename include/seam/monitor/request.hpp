#pragma once

#include <array>
#include <concepts>
#include <string_view>
#include <utility>
#include "seam/monitor/watched.hpp"

// What a request means for a watch.
namespace seam::detail {

/// Refuses what only a search of a whole series can do.
inline void require_watchable(const Request& request) {
  const Spec& spec = request.spec;
  const std::array<std::pair<bool, std::string_view>, 17> options{
      {{!request.shared.empty(), "--shared"},
       {!request.order_by.empty(), "--order-by"},
       {request.row_order == Request::RowOrder::newest_first, "--row-order newest-first"},
       {request.fill_missing, "--fill-missing"},
       {request.method != Request::Method::fast, "--method"},
       {!request.at.empty(), "--at"},
       {!request.since.empty(), "--since"},
       {request.path.has_value(), "--path"},
       {spec.lags > 0, "--lags"},
       {spec.outliers, "--outliers"},
       {spec.clip, "--clip"},
       {spec.check, "--check"},
       {spec.shrink, "--shrink"},
       {spec.dispersion || spec.long_run, "--dispersion"},
       {spec.penalty.given(), "--penalty"},
       {spec.min_segment.has_value(), "--min-segment"},
       {spec.changes.has_value(), "--changes"}}};
  for (const auto& [given, option] : options)
    require(!given, option, " is for a search of a whole series, and not for a watch");
  require(request.responses.size() < 2 || request.each,
          "a watch takes one response; --each watches several, one by one");
}

// These two are defined in learn.hpp.

/// The model that a request names or implies, or else a guess.
template <std::same_as<Request> R>
Stream::Model model_to_watch(const R& request);

/// A monitor that goes on from the end of these rows of a history.
template <std::same_as<Request> R>
Watched watched_after(const Roles& roles, const Positions& rows, const R& request, double false_alarm_every);

}  // namespace seam::detail
