#include "write/replace_file.hpp"

#include <cerrno>
#include <csignal>
#include <fstream>
#include <iostream>
#include <random>
#include <system_error>
#include <utility>
#include <vector>

#if !defined(_WIN32)
#include <sys/stat.h>
#include <unistd.h>
#endif

#include "read/text/text.hpp"

namespace cli {
namespace {

namespace fs = std::filesystem;

std::error_code last_failure() { return {errno != 0 ? errno : EIO, std::generic_category()}; }

std::error_code write_file(const fs::path& path, std::string_view content, std::ios::openmode mode) {
  errno = 0;
  std::ofstream file(path, std::ios::binary | mode);
  file << content;
  file.close();
  return file ? std::error_code() : last_failure();
}

volatile std::sig_atomic_t held_signal = 0;

/// Holds back Ctrl-C and the like while it lives, so that a draft can be removed first.
class HeldSignals {
 public:
  HeldSignals() {
#if defined(SIGHUP)
    hold(SIGHUP);
#endif
    hold(SIGINT);
    hold(SIGTERM);
  }
  HeldSignals(const HeldSignals&) = delete;
  HeldSignals& operator=(const HeldSignals&) = delete;
  ~HeldSignals() {
    for (const auto& [signal, handler] : before_) static_cast<void>(std::signal(signal, handler));
    if (held_signal != 0) static_cast<void>(std::raise(held_signal));
  }

 private:
  void hold(int signal) {
    before_.emplace_back(signal, std::signal(signal, [](int own) { held_signal = own; }));
    if (before_.back().second == SIG_IGN) static_cast<void>(std::signal(signal, SIG_IGN));
  }

  std::vector<std::pair<int, void (*)(int)>> before_;
};

/// Gives the draft the mode of the old file, and its owner where that is allowed.
void take_over(const fs::path& draft, const fs::path& old, std::error_code& error) {
#if !defined(_WIN32)
  struct stat facts{};
  [[maybe_unused]] const bool kept =
      stat(old.c_str(), &facts) == 0 && chown(draft.c_str(), facts.st_uid, facts.st_gid) == 0;
#endif
  fs::permissions(draft, fs::status(old).permissions(), error);
}

std::error_code replace_regular(const fs::path& target, std::string_view content) {
  const bool exists = fs::exists(target);
  if (exists) {
    constexpr auto writable = fs::perms::owner_write | fs::perms::group_write | fs::perms::others_write;
    if ((fs::status(target).permissions() & writable) == fs::perms::none)
      return std::make_error_code(std::errc::permission_denied);
    if (const std::error_code refused = write_file(target, "", std::ios::app)) return refused;
  }
  const HeldSignals held;
  const fs::path draft = target.parent_path() / (".seam." + std::to_string(std::random_device()()) + ".tmp");
  std::error_code error = write_file(draft, "", std::ios::out);
  if (exists && !error) take_over(draft, target, error);
  if (!error) error = write_file(draft, content, std::ios::out);
  if (!error && held_signal == 0) fs::rename(draft, target, error);
  std::error_code gone;
  fs::remove(draft, gone);
  return error;
}

}  // namespace

bool names_a_stream(const fs::path& path) {
  const std::string name = path.lexically_normal().string();
  return name.starts_with("/dev/std") || name.starts_with("/dev/fd/") || name.starts_with("/proc/");
}

fs::path follow_links(fs::path path) {
  constexpr int most_links = 40;
  std::error_code absent;
  for (int links = 0; !names_a_stream(path) && fs::is_symlink(path, absent); ++links) {
    if (links == most_links) throw Refusal("cannot write ", path.string(), ": its links form a loop");
    path = path.parent_path() / fs::read_symlink(path);
  }
  return path;
}

void replace_file(const std::string& path, const std::string& content) {
  std::error_code error;
  const fs::path target = follow_links(path);
  if (target == "/dev/stdout" || fs::equivalent(path, "/dev/stdout", error)) return print(content);
  if (names_a_stream(target) || (fs::exists(target, error) && !fs::is_regular_file(target, error))) {
    error = write_file(target, content, std::ios::app);
  } else {
    error = replace_regular(target, content);
  }
  if (error) throw Refusal("cannot write ", path, ": ", error.message());
}

void print(const std::string& content) {
  errno = 0;
  std::cout.clear();
  if (!(std::cout << content << std::flush) && errno != EPIPE)
    throw Refusal("cannot write the output: ", last_failure().message());
}

}  // namespace cli
