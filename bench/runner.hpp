#pragma once

#include <chrono>
#include <cstdint>
#include <seam/seam.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace bench {

using Model = seam::Design::Model;
using Size = seam::Design::Size;

std::string name_of(Model model);
Model model_named(std::string_view name);

/// `method` is Fast, Exact, Pelt, SeN or SeGD, the last two with the paper's post-processing, or Auto for no model.
seam::Segmentation run(Model model, std::string_view method, const seam::Simulation& data,
                       const seam::Options& options = {});

template <class Work>
double seconds_of(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// The paper's 30 cells for one model: three dimensions or supports, each with no change, and with
/// 1, 3 and 5 changes of each size. Every cell of every repeat has a seed of its own.
inline std::vector<seam::Design> paper_cells(Model model, int repeat) {
  std::vector<seam::Design> cells;
  for (const seam::Index width : {1, 3, 5}) {
    for (const seam::Index changes : {0, 1, 3, 5}) {
      for (const Size size : {Size::slight, Size::medium, Size::large}) {
        if (changes == 0 && size != Size::slight) continue;
        const std::uint64_t seed =
            1000000 * (static_cast<std::uint64_t>(model) + 1) + 100 * static_cast<std::uint64_t>(repeat) + cells.size();
        cells.push_back({.model = model,
                         .columns = model == Model::lasso ? 50 : width,
                         .changes = changes,
                         .size = size,
                         .support = width,
                         .seed = seed});
      }
    }
  }
  return cells;
}

}  // namespace bench
