#include "read/lines/feed.hpp"

#include <filesystem>
#include <iostream>
#include <utility>

#include "read/lines/records.hpp"
#include "read/text/text.hpp"

namespace cli {

Feed::Feed(const std::string& path) {
  std::error_code unknown;
  if (path == "-") {
    // Standard input then has a buffer of its own, which can tell how much has arrived.
    std::ios::sync_with_stdio(false);
  } else if (std::filesystem::is_fifo(path, unknown) || std::filesystem::is_character_file(path, unknown)) {
    pipe_.open(path, std::ios::binary);
    if (!pipe_) throw Refusal("cannot open ", path);
  } else {
    file_.emplace(Source::open(path));
  }
}

bool Feed::read_piece(std::string& piece) {
  if (file_) return file_->append_to(piece);
  std::istream& in = pipe_.is_open() ? pipe_ : std::cin;
  piece.resize(std::size_t{1} << 14U);
  if (!in.get(piece.front())) return false;
  piece.resize(1 + static_cast<std::size_t>(in.readsome(&piece[1], std::ssize(piece) - 1)));
  return true;
}

bool Feed::is_waiting() const {
  return !file_ && (pipe_.is_open() ? pipe_.rdbuf() : std::cin.rdbuf())->in_avail() <= 0;
}

bool Feed::read(std::vector<std::string>& lines) {
  const std::size_t before = lines.size();
  const auto end_line = [&] {
    if (std::exchange(at_start_, false)) {
      if (line_.starts_with("\x1F\x8B") || line_.find('\0') != std::string::npos)
        throw Refusal("a pipe is watched as plain text; unpack or convert it first, as with zcat or iconv");
      if (line_.starts_with("\xEF\xBB\xBF")) line_.erase(0, 3);
    }
    lines.push_back(std::exchange(line_, {}));
  };
  for (std::string piece; lines.size() == before && read_piece(piece); piece.clear()) {
    for (const char c : piece) {
      if (std::exchange(after_return_, c == '\r') && c == '\n') continue;
      if (c == '\n' || c == '\r') {
        end_line();
      } else if (line_.size() <= most_line_bytes) {
        line_ += c;
      }
    }
  }
  if (lines.size() == before && !line_.empty()) end_line();
  return lines.size() > before;
}

}  // namespace cli
