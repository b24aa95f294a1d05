// The library seam::compiled. Its users see only the declarations of these.
#include <seam/seam.hpp>

namespace seam::detail {

template <>
bool seam_compiled_needs_the_same_vector_flags<EIGEN_MAX_ALIGN_BYTES, Register::size>() {
  return true;
}

template Engine engine_of(const ModelFactory<LinearModel>&, const Fast&);
template Engine chosen_engine(const Fast&, const Rows&, const Spec&);
template Solution run_with<Extent::any_spec>(Rows, const Options&, const Planner&,
                                             std::optional<std::array<double, 2>>);
template Report analyse(const Series&, const Request&);
template Segmentation choose_and_detect<Fast>(Rows, const Options&, const ChosenEngine&);
template History choose_history(Rows, const Fast&);
template Stream::Setup model_to_watch(const Request&);
template Watched watched_after(const Roles&, const Positions&, const Request&, double);

}  // namespace seam::detail
