#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/base/progress.hpp"
#include "seam/detail/infer/fit.hpp"
#include "seam/detail/model/factory.hpp"
#include "seam/detail/search/rules.hpp"
#include "seam/method/methods.hpp"

// These interfaces erase the types of the loss and the method, so that the steps of a run are compiled just once.
namespace seam::detail {

/// A model of some rows, with the method that searches it.
class Segmenter {
 public:
  explicit Segmenter(Positions known) : known_(std::move(known)) {}
  virtual ~Segmenter() = default;

  /// In the model's own units.
  [[nodiscard]] virtual const Rows& rows() const = 0;
  [[nodiscard]] virtual const Rules& rules() const = 0;
  /// The model, if its loss is a smooth one of the linear predictor with no regulariser.
  [[nodiscard]] virtual const LinearModel* linear() const { return nullptr; }
  /// What a walk's fit adds at each step.
  [[nodiscard]] virtual double drift() const { return 0; }
  /// The changes under these rules, with the known ones. Only `Exact` also gives their objective and a bound.
  [[nodiscard]] Proof search(const Rules& rules, Progress progress) const {
    Proof found = search_freely(rules, progress);
    if (std::includes(found.changes.begin(), found.changes.end(), known_.begin(), known_.end())) return found;
    return {with_known(std::move(found.changes), rules)};
  }
  [[nodiscard]] const Positions& known() const { return known_; }
  [[nodiscard]] virtual Fit fit(const Positions& changes, bool with_fitted) const = 0;
  [[nodiscard]] virtual double cost(const Positions& changes) const = 0;
  [[nodiscard]] virtual std::vector<Change> assess(const Segmentation& found, double level, Span inflations) const = 0;
  /// The cost of some rows as one segment. It writes their standardised residuals, with `stride` between responses.
  virtual double refit(Range rows, double* standardised, Index stride) const = 0;

 private:
  [[nodiscard]] virtual Proof search_freely(const Rules& rules, Progress progress) const = 0;
  /// The least distance from a known change at which another can be told from it.
  [[nodiscard]] virtual Index resolution() const { return rules().min_segment; }

  /// A known change takes the place of any that is too near it, and of a neighbour that then no longer pays its
  /// penalty.
  [[nodiscard]] Positions with_known(Positions changes, const Rules& rules) const {
    changes = merged({changes, known_});
    for (const Index place : known_) {
      for (const Index side : {-1, 1}) {
        const auto next = std::lower_bound(changes.begin(), changes.end(), place) - changes.begin() + side;
        if (next < 0 || next == size_of(changes) ||
            std::binary_search(known_.begin(), known_.end(), changes[to_size(next)]))
          continue;
        Positions fewer = changes;
        fewer.erase(fewer.begin() + next);
        if (std::abs(changes[to_size(next)] - place) < resolution() || cost(fewer) - cost(changes) <= rules.penalty)
          changes = std::move(fewer);
      }
    }
    return changes;
  }

  Positions known_;
};

/// A loss and a method. It makes the segmenter for any rows, which it takes over.
struct Engine : LossTraits {
  /// An empty dispersion means the model's own estimate.
  std::function<std::shared_ptr<const Segmenter>(Rows, const Spec&, std::optional<double> dispersion, int threads)>
      segmenter;
  /// That of a negative binomial. If it is to be estimated, `reshaped` gives the engine that suits some rows and their
  /// fitted means, or a first guess if there are none.
  double shape = 0;
  std::function<Engine(const Rows&, const Eigen::VectorXd& fitted)> reshaped{};
};

/// Whether a method can search a kind of model. The paper's need a smooth loss that is a sum over the rows.
template <class How, class M>
concept Searches = requires(const M& model, const How& method) { search(model, Rules(), method, Progress()); };

template <Reportable M, Method How>
Proof search_or_prove(const M& model, const Rules& rules, const How& method, Progress progress) {
  if constexpr (requires { prove(model, rules, method, progress); }) {
    return prove(model, rules, method, progress);
  } else {
    return {rules.changes == 0 ? Positions() : search(model, rules, method, progress)};
  }
}

template <Reportable M, Method How>
class SegmenterOf final : public Segmenter {
 public:
  SegmenterOf(Rows rows, const ModelFactory<M>& factory, How method, const Spec& spec, std::optional<double> dispersion,
              int threads)
      : Segmenter(rows.known),
        cuts_(std::move(rows.cuts)),
        model_(factory.make(std::move(rows), {dispersion, threads, spec.trend, spec.shrink})),
        method_(std::move(method)),
        rules_(make_rules(spec, model_->rows().count, model_->parameters(), model_->min_segment(), cuts_, threads)) {}

  [[nodiscard]] const Rows& rows() const override { return model_->rows(); }
  [[nodiscard]] const Rules& rules() const override { return rules_; }
  [[nodiscard]] const LinearModel* linear() const override {
    if constexpr (std::same_as<M, LinearModel>) return model_.get();
    return nullptr;
  }
  [[nodiscard]] Proof search_freely(const Rules& rules, Progress progress) const override {
    return search_or_prove(*model_, rules, method_, progress);
  }
  [[nodiscard]] Fit fit(const Positions& changes, bool with_fitted) const override {
    return fit_segments(*model_, rules_, changes, with_fitted);
  }
  [[nodiscard]] double cost(const Positions& changes) const override { return fitted_to(*model_, changes).cost(); }
  [[nodiscard]] std::vector<Change> assess(const Segmentation& found, double level, Span inflations) const override {
    return assess_changes(*model_, rules_, found, level, inflations);
  }
  double refit(Range rows, double* standardised, Index stride) const override {
    if constexpr (SegmentModel<M>) {
      return model_->describe(rows, {.standardised = standardised, .stride = stride}).segment.cost;
    } else {
      throw Error("a broken line's segments depend on each other, so its changes cannot be checked one by one");
    }
  }

 private:
  std::vector<bool> cuts_;
  std::unique_ptr<const M> model_;
  How method_;
  Rules rules_;
};

template <Reportable M, Method How>
Engine engine_of(const ModelFactory<M>& factory, const How& method) {
  static_assert(Searches<How, M>, "SeN and SeGD step along one response's smooth loss; use Fast, Exact or Pelt");
  return {factory,
          [factory, method](Rows rows, const Spec& spec, std::optional<double> dispersion,
                            int threads) -> std::shared_ptr<const Segmenter> {
            return std::make_shared<const SegmenterOf<M, How>>(std::move(rows), factory, method, spec, dispersion,
                                                               threads);
          }};
}

/// A shape k that suits the spread of short blocks, in which a count of mean μ has the variance μ + μ² / k.
template <ShapedLoss L>
double first_shape(Rows rows, L loss) {
  constexpr double like_poisson = 1e6;
  double total = 1;
  for (Index row = 0; row < rows.count; ++row) total += rows.y[row];
  const double mean = total / to_double(rows.count);
  loss.family.set_shape(Internal{}, like_poisson * mean);
  rows = checked(std::move(rows), loss);
  to_working_columns(rows);
  const double excess = block_spread(LinearTerms(rows, AnyLoss::of(loss))).variance() - 1;
  return mean / (std::max)(excess, 1 / like_poisson);
}

/// The engine of any loss.
template <Loss L, Method How>
Engine engine_for(const L& loss, const How& method) {
  Engine engine = engine_of(factory_of(loss), method);
  if constexpr (ShapedLoss<L>) {
    engine.shape = shape_of(loss);
    if (!lacks_shape(loss)) return engine;
    engine.reshaped = [loss, method](const Rows& rows, const Eigen::VectorXd& fitted) {
      L shaped = loss;
      shaped.family.set_shape(Internal{},
                              fitted.size() > 0 ? loss.family.best_shape(rows, fitted) : first_shape(rows, loss));
      Engine next = engine_for(shaped, method);
      next.reshaped = engine_for(loss, method).reshaped;
      return next;
    };
  }
  return engine;
}

}  // namespace seam::detail
