#include "write/outputs.hpp"

#include <csignal>
#include <filesystem>
#include <vector>

#include "read/text/text.hpp"
#include "write/replace_file.hpp"

namespace cli {
namespace {

struct NamedFile {
  std::filesystem::path path;
  const char* name;
};

/// Terminals, pipes and devices lose nothing by being shared.
bool is_same_file(const std::filesystem::path& first, const std::filesystem::path& second) {
  namespace fs = std::filesystem;
  std::error_code absent;
  if (fs::exists(first, absent) || fs::exists(second, absent))
    return fs::is_regular_file(first, absent) && fs::equivalent(first, second, absent);
  const auto resolved = [&](const fs::path& path) {
    return fs::weakly_canonical(fs::absolute(follow_links(path), absent), absent);
  };
  return !resolved(first).empty() && resolved(first) == resolved(second);
}

}  // namespace

void refuse_clashes(const Settings& settings) {
  std::vector<NamedFile> kept;
  for (const std::string& file : settings.files) kept.push_back({file == "-" ? "/dev/stdin" : file, "the input file"});
  if (settings.predict) kept.push_back({*settings.predict, "the file of --predict"});
  if (settings.history) kept.push_back({*settings.history, "the file of --history"});
  const auto refuse = [&](const std::filesystem::path& path, const char* name) {
    for (const NamedFile& other : kept) {
      if (is_same_file(path, other.path)) throw Refusal(name, " is ", other.name, ", which it would overwrite");
    }
  };
  refuse("/dev/stdout", "the standard output");
  for (const auto& [path, name] : {std::pair{settings.plot, "the file of --plot"},
                                   {settings.fitted, "the file of --fitted"},
                                   {settings.state, "the file of --state"}}) {
    if (!path) continue;
    refuse(*path, name);
    // An output that is named as a stream is meant to join it.
    if (names_a_stream(follow_links(*path))) continue;
    if (is_same_file(*path, "/dev/stdout") || is_same_file(*path, "/dev/stderr"))
      throw Refusal(name, " also takes the standard output or the errors, which it would overwrite");
    kept.push_back({*path, name});
  }
}

void survive_failed_writes() {
#if !defined(_WIN32)
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
#endif
}

}  // namespace cli
