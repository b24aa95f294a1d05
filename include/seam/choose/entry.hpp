#pragma once

#include <concepts>
#include <functional>

#include "seam/analysis/report/report.hpp"
#include "seam/choose/losses.hpp"
#include "seam/core/simd/register.hpp"
#include "seam/method/fast/fast.hpp"

namespace seam {

/// In place of a loss: choose the loss, the model and the dispersion from the data. docs/method.md says how.
struct Auto {};

// The entry points that need many losses. Each is a template, so that only its callers compile it. `seam::compiled`
// holds them, and its users never read the headers that define them.
namespace detail {

/// Makes the engine of the model that `Auto` has chosen.
using ChosenEngine = std::function<Engine(const Rows&, const Spec&)>;

/// `method` searches that model if it can, and `Fast` does otherwise. It must outlive the result.
template <Method M>
ChosenEngine searched_by(const M& method) {
  return [&method](const Rows& rows, const Spec& spec) {
    const bool can = Searches<M, JointModel<JointTable>> || !is_joint(spec, rows);
    return can ? chosen_engine(method, rows, spec) : chosen_engine(DependsOn<Fast, M>{}, rows, spec);
  };
}

/// `Quick` runs the trials. Defined in auto.hpp.
template <std::same_as<Fast> Quick>
Segmentation choose_and_detect(Rows all, const Options& options, const ChosenEngine& final_engine);

/// Defined in dispatch.hpp.
template <std::same_as<Request> R>
Report analyse(const Series& series, const R& request);

/// Eigen's alignment and its registers depend on the vector flags, and code that disagrees on them crashes. So
/// `seam::compiled` defines this for its own flags alone, and a file that has others fails to link.
template <int Alignment, int RegisterSize>
bool seam_compiled_needs_the_same_vector_flags();

#if defined(SEAM_COMPILED)
[[maybe_unused]] static const bool same_vector_flags =
    seam_compiled_needs_the_same_vector_flags<EIGEN_MAX_ALIGN_BYTES, Register::size>();
extern template Engine engine_of(const ModelFactory<LinearModel>&, const Fast&);
extern template Engine chosen_engine(const Fast&, const Rows&, Spec);
#endif

}  // namespace detail
}  // namespace seam
