#include "runner.hpp"

#include <algorithm>
#include <array>

namespace bench {
namespace {

constexpr std::array<std::string_view, 4> model_names{"logistic", "poisson", "linear", "lasso"};

template <seam::Loss Loss>
seam::Segmentation run_loss(std::string_view method, const seam::Simulation& data, const seam::Options& options) {
  const auto with = [&](const auto& chosen) { return seam::detect(data.x, data.y, Loss{}, options, chosen); };
  if (method == "Fast") return with(seam::Fast{});
  if (method == "Exact") return with(seam::Exact{});
  if (method == "Pelt") return with(seam::Pelt{});
  if (method == "SeN") return with(seam::SeN{}.with(seam::PostProcess{}));
  if (method == "SeGD") return with(seam::SeGD{}.with(seam::PostProcess{}));
  throw std::invalid_argument("the method must be Auto, Fast, Exact, Pelt, SeN or SeGD");
}

}  // namespace

std::string name_of(Model model) { return std::string(model_names.at(static_cast<std::size_t>(model))); }

Model model_named(std::string_view name) {
  const auto* const found = std::find(model_names.begin(), model_names.end(), name);
  if (found == model_names.end()) throw std::invalid_argument("the model must be logistic, poisson, linear or lasso");
  return static_cast<Model>(found - model_names.begin());
}

seam::Segmentation run(Model model, std::string_view method, const seam::Simulation& data,
                       const seam::Options& options) {
  if (method == "Auto") return seam::detect(data.x, data.y, seam::Auto{}, options);
  if (model == Model::logistic) return run_loss<seam::Logistic>(method, data, options);
  if (model == Model::poisson) return run_loss<seam::Poisson>(method, data, options);
  if (model == Model::linear) return run_loss<seam::Linear>(method, data, options);
  return run_loss<seam::Lasso>(method, data, options);
}

}  // namespace bench
