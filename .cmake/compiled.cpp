// The library seam::compiled. Each of these is declared `extern` under SEAM_COMPILED.
#include <seam/seam.hpp>

namespace seam {

template detail::Engine detail::engine_of(const detail::ModelFactory<detail::LinearModel>&, const Fast&);
template Report detail::analyse(const Series&, const Request&);
template Segmentation detail::choose_and_detect(detail::Rows, const Options&, const Fast&);
template detail::History detail::choose_history(detail::Rows, const Spec&, const Fast&);
template detail::Stream::Model detail::model_to_watch(const Request&);
template detail::History detail::history_to_watch(detail::Rows, const Request&);

}  // namespace seam
