// A libFuzzer target for the command's reader. tests/reader/fuzz builds and runs it.
#include <cstdint>
#include <seam/detail/table/terms.hpp>

#include "load/load.hpp"
#include "read/text/text.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  const std::string text(bytes, bytes + size);
  cli::Settings settings;
  if (size % 7 < 4) settings.response = {size % 7 == 0 ? "2" : "y"};
  if (size % 11 < 5) settings.request.spec.model = seam::Spec::Model::linear;
  settings.request.drop_missing = size % 2 == 0;
  if (size % 3 == 0) settings.request.order_by = "t";
  if (size % 5 == 0) settings.request.group_by = "g";
  try {
    cli::Source source = cli::Source::from_text(text);
    const cli::Table table = cli::load(source, settings);
    const seam::detail::Roles roles(table.series, table.request);
    for (const seam::detail::Group& group : split_groups(roles)) {
      const seam::detail::Selection selection(roles, table.request, group.rows);
      static_cast<void>(seam::detail::LabelledTerms(roles, selection, true).take_rows(table.request.spec));
      if (roles.label) cli::printable(roles.label->text(group.rows.back()));
    }
  } catch (const seam::Error& error) {
    cli::printable(error.what());
  }
  return 0;
}
