#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "seam/monitor/stream.hpp"

namespace seam::detail {

/// The labels of the rows at which a stream's next change may yet be placed.
class OpenLabels {
 public:
  /// For the row that the stream has just taken.
  void add(std::string label, const Stream& stream) {
    labels_.emplace_back(stream.rows() - 1, std::move(label));
    if (labels_.size() < room_) return;
    const std::pair<Index, Positions> open = stream.open_positions();
    std::erase_if(labels_, [&](const Entry& entry) {
      return entry.first < open.first && !std::binary_search(open.second.begin(), open.second.end(), entry.first);
    });
    room_ = 2 * labels_.size();
  }

  [[nodiscard]] std::string at(Index position) const {
    const auto found = std::lower_bound(labels_.begin(), labels_.end(), Entry{position, ""});
    return found != labels_.end() ? found->second : "";
  }

 private:
  using Entry = std::pair<Index, std::string>;
  std::vector<Entry> labels_;
  std::size_t room_ = 0;
};

}  // namespace seam::detail
