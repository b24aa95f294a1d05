#include "show/picture/replace_file.hpp"

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <random>

#include "read/text/text.hpp"

namespace cli {

void replace_file(const std::string& path, const std::string& content) {
  namespace fs = std::filesystem;
  std::error_code error;
  // A link keeps pointing where it did, and a device or a pipe is written to and never replaced.
  const bool special = fs::exists(path, error) && !fs::is_regular_file(path, error);
  const fs::path target = fs::is_regular_file(path, error) ? fs::canonical(path) : fs::path(path);
  const std::string draft = special ? path : target.string() + '.' + std::to_string(std::random_device()()) + ".tmp";
  std::ofstream file(draft, std::ios::binary);
  file << content;
  file.close();
  error.assign(file ? 0 : errno, std::generic_category());
  if (!error && !special) fs::rename(draft, target, error);
  if (!error) return;
  std::error_code ignored;
  if (!special) fs::remove(draft, ignored);
  throw Refusal("cannot write ", path, ": ", error.message());
}

}  // namespace cli
