#pragma once

#include <filesystem>
#include <string>

namespace cli {

/// Writes a draft beside `path`, and renames it. Links are followed and the file's mode is kept. A failure or Ctrl-C
/// leaves the old file as it was, and no draft. A device, a pipe or the standard output is added to.
void replace_file(const std::string& path, const std::string& content);

/// Writes to the standard output. A reader that has seen enough, as `head` has, is no failure.
void print(const std::string& content);

/// A name such as /dev/fd/3 stands for a stream that the caller has opened, wherever that leads.
bool names_a_stream(const std::filesystem::path& path);

/// The end of a chain of links, which need not exist.
std::filesystem::path follow_links(std::filesystem::path path);

}  // namespace cli
