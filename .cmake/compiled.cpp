// The library seam::compiled. See the end of detect.hpp.
#include <seam/detect.hpp>

namespace seam {

template Report detail::analyse(const Series&, const Request&);
template Segmentation detail::choose_and_detect(detail::Rows, const Options&, const Fast&);

}  // namespace seam
