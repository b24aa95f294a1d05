#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "seam/series.hpp"

namespace seam::detail {

/// The column that has this name, or else each of those that it lists with commas.
inline std::vector<std::shared_ptr<const Variable>> key_columns(const Series& series, const std::string& name) {
  if (name.empty()) return {};
  if (std::ranges::any_of(series.columns(), [&](const auto& one) { return one->name == name; }))
    return {series.column(name)};
  std::vector<std::shared_ptr<const Variable>> keys;
  for (std::size_t begin = 0, end = 0; begin <= name.size(); begin = end + 1) {
    end = (std::min)(name.find(',', begin), name.size());
    keys.push_back(series.column(name.substr(begin, end - begin)));
  }
  return keys;
}

/// What names each row's group, or null: one key, or several as in "north, web". A row that lacks any has no group.
inline std::shared_ptr<const Variable> group_column(const Series& series, const std::string& name) {
  const auto keys = key_columns(series, name);
  if (keys.size() < 2) return keys.empty() ? nullptr : keys.front();
  std::vector<std::string> names(to_size(series.rows()));
  for (Index row = 0; row < series.rows(); ++row) {
    std::vector<std::string> cells(keys.size());
    std::ranges::transform(keys, cells.begin(), [&](const auto& key) { return key->text(row); });
    if (std::ranges::count(cells, "") > 0) continue;
    for (const std::string& cell : cells)
      names[to_size(row)] +=
          (&cell == cells.data() ? "" : ", ") + (cell.find(", ") == std::string::npos ? cell : '"' + cell + '"');
  }
  Series joined;
  joined.add(name, names);
  return joined.column(name);
}

}  // namespace seam::detail
