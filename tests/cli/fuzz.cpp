// A libFuzzer target for the command's reader. tests/cli/fuzz builds and runs it.
#include <cstdint>

#include "prepare/groups.hpp"
#include "prepare/time/order.hpp"
#include "read/text/text.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  const std::string text(bytes, bytes + size);
  cli::Settings settings;
  if (size % 7 < 4) settings.response = size % 7 == 0 ? "2" : "y";
  if (size % 11 < 5) settings.model = "linear";
  settings.drop_missing = size % 2 == 0;
  if (size % 3 == 0) settings.order_by = "t";
  if (size % 5 == 0) settings.group_by = "g";
  try {
    cli::Source source = cli::Source::from_text(text);
    const cli::Input input = cli::read_input(source, settings);
    cli::order_rows(input, settings);
    for (const cli::Group& group : cli::split_groups(input, settings)) {
      for (const std::size_t column : input.roles.predictors) {
        cli::printable(input.sheet.column(column).label(group.rows.back()));
        cli::has_value(input.sheet, input.sheet.column(column), group.rows.back(), settings);
      }
    }
  } catch (const cli::Refusal& refusal) {
    cli::printable(refusal.what());
  }
  return 0;
}
