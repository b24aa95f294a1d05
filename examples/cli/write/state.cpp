#include "write/state.hpp"

#include <filesystem>
#include <fstream>
#include <iterator>
#include <seam/detail/monitor/archive.hpp>

#include "write/replace_file.hpp"

namespace cli {
namespace {

void keep(seam::detail::Archive& archive, const Settings& settings, State& state) {
  archive.expect("history", settings.history ? "given" : "");
  archive.expect("time", settings.request.time);
  archive(state.first_lines, state.watch);
}

}  // namespace

std::optional<State> State::read(const Settings& settings) {
  if (!settings.state || !std::filesystem::exists(*settings.state)) return std::nullopt;
  std::ifstream file(*settings.state, std::ios::binary);
  if (!std::filesystem::is_regular_file(*settings.state) || !file) throw Refusal("it is no file that can be read");
  const std::string bytes(std::istreambuf_iterator<char>(file), {});
  seam::detail::Archive archive("command", bytes);
  State state;
  keep(archive, settings, state);
  return state;
}

void State::write(const Settings& settings) {
  if (!settings.state) return;
  seam::detail::Archive archive("command");
  keep(archive, settings, *this);
  replace_file(*settings.state, archive.finish());
}

}  // namespace cli
