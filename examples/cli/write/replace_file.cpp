#include "write/replace_file.hpp"

#if !defined(_WIN32)
#include <sys/stat.h>
#include <unistd.h>
#endif

#if defined(__linux__)
#include <sys/xattr.h>
#endif

#include <cerrno>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <iterator>
#include <map>
#include <random>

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

/// A name such as /dev/fd/3 stands for a stream that the caller has opened, wherever that leads.
bool names_a_stream(const fs::path& path) {
  const std::string name = path.lexically_normal().string();
  return name.starts_with("/dev/std") || name.starts_with("/dev/fd/") || name.starts_with("/proc/");
}

/// The end of a chain of links, which need not exist.
fs::path follow_links(fs::path path) {
  constexpr int most_links = 40;
  std::error_code absent;
  for (int links = 0; !names_a_stream(path) && fs::is_symlink(path, absent); ++links) {
    if (links == most_links) throw Refusal("cannot write ", path.string(), ": its links form a loop");
    path = path.parent_path() / fs::read_symlink(path);
  }
  return path;
}

#if defined(__linux__)
/// A file's extended attributes, of which its access control list is one.
std::map<std::string, std::string> attributes_of(const fs::path& path) {
  constexpr std::size_t longest = 65536;  // The kernel allows no more, for the names or for a value.
  std::map<std::string, std::string> attributes;
  std::string names(longest, '\0');
  names.resize(static_cast<std::size_t>(std::max<ssize_t>(0, listxattr(path.c_str(), names.data(), longest))));
  for (std::size_t first = 0; first < names.size(); first = names.find('\0', first) + 1) {
    std::string& value = attributes[&names[first]] = std::string(longest, '\0');
    const ssize_t size = getxattr(path.c_str(), &names[first], value.data(), longest);
    value.resize(static_cast<std::size_t>(std::max<ssize_t>(0, size)));
  }
  return attributes;
}
#endif

/// Whether the draft now has the owner, the mode and the extended attributes of the old file.
bool take_over(const fs::path& draft, const fs::path& old) {
#if !defined(_WIN32)
  struct stat facts{};
  if (stat(old.c_str(), &facts) != 0 || chown(draft.c_str(), facts.st_uid, facts.st_gid) != 0) return false;
#endif
  std::error_code error;
  fs::permissions(draft, fs::status(old).permissions(), error);
#if defined(__linux__)
  const std::map<std::string, std::string> attributes = attributes_of(old);
  for (const auto& [name, value] : attributes) setxattr(draft.c_str(), name.c_str(), value.data(), value.size(), 0);
  if (attributes_of(draft) != attributes) return false;
#endif
  return !error;
}

/// For a file that no new one can stand in for. Nothing is cut off until all is written, so the old bytes fit again.
std::error_code overwrite(const fs::path& path, std::string_view content) {
  std::ifstream file(path, std::ios::binary);
  const std::string old(std::istreambuf_iterator<char>(file), {});
  if (!file) return last_failure();
  const std::error_code error = write_file(path, content, std::ios::in);
  if (error) write_file(path, old, std::ios::in);
  fs::resize_file(path, error ? old.size() : content.size());
  return error;
}

std::error_code replace_regular(const fs::path& target, std::string_view content) {
  const bool exists = fs::exists(target);
  if (exists) {
    constexpr auto writable = fs::perms::owner_write | fs::perms::group_write | fs::perms::others_write;
    if ((fs::status(target).permissions() & writable) == fs::perms::none)
      return std::make_error_code(std::errc::permission_denied);
    if (const std::error_code refused = write_file(target, "", std::ios::app)) return refused;
  }
  const fs::path draft = target.parent_path() / (".seam." + std::to_string(std::random_device()()) + ".tmp");
  std::error_code error = write_file(draft, "", std::ios::out);
  if (exists && (error || fs::hard_link_count(target) > 1 || !take_over(draft, target))) {
    error = overwrite(target, content);
  } else if (!error) {
    error = write_file(draft, content, std::ios::out);
    if (!error) fs::rename(draft, target, error);
  }
  std::error_code gone;
  fs::remove(draft, gone);
  return error;
}

}  // namespace

void replace_file(const std::string& path, const std::string& content) {
#if defined(SIGXFSZ)
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));  // A limit on file size then fails the write, and not the process.
#endif
  std::error_code error;
  const fs::path target = follow_links(path);
  if (target == "/dev/stdout" || fs::equivalent(path, "/dev/stdout", error)) {
    error = std::cout << content << std::flush ? std::error_code() : last_failure();
  } else if (names_a_stream(target) || (fs::exists(target, error) && !fs::is_regular_file(target, error))) {
    error = write_file(target, content, std::ios::app);
  } else {
    error = replace_regular(target, content);
  }
  if (error) throw Refusal("cannot write ", path, ": ", error.message());
}

}  // namespace cli
