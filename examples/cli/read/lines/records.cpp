#include "read/lines/records.hpp"

#include <algorithm>

#include "read/text/text.hpp"

namespace cli {

Records::Records(Source& source, char delimiter) : source_(source), delimiter_(delimiter) { source.rewind(); }

bool Records::next() {
  while (!ended_ || at_ < buffer_.size()) {
    line_ = next_line_;
    if (!split()) {
      refill();
    } else if (std::any_of(cells_.begin(), cells_.end(), [](std::string_view cell) { return !cell.empty(); })) {
      return true;
    }
  }
  return false;
}

/// At least doubles what is held of the record, so that splitting it again stays linear in all.
void Records::refill() {
  buffer_.erase(0, at_);
  at_ = 0;
  if (buffer_.size() > most_line_bytes) {
    throw Refusal("line ", line_, " is longer than the limit of ", most_line_bytes >> 20U,
                  " MiB; is a quote left open?");
  }
  const std::size_t wanted = std::min(2 * buffer_.size(), most_line_bytes);
  while (!ended_ && buffer_.size() <= wanted) ended_ = !source_.append_to(buffer_);
}

/// Splits one record, or returns false if the buffer holds only part of it.
bool Records::split() {
  const std::string_view text = buffer_;
  cells_.clear();
  if (!unescaped_.empty()) unescaped_.clear();
  std::size_t lines = 1;
  std::size_t end = at_;
  for (bool more = true; more; ++end) {
    while (end < text.size() && text[end] == ' ') ++end;
    const bool quoted = end < text.size() && text[end] == '"';
    if (quoted) end = take_quoted(end, lines);
    const std::size_t begin = end;
    while (end < text.size() && text[end] != delimiter_ && text[end] != '\n' && text[end] != '\r') ++end;
    // One more byte tells CR from CRLF.
    if (end + 1 >= text.size() && !ended_) return false;
    const std::string_view rest = trim(text.substr(begin, end - begin));
    if (!quoted) {
      cells_.emplace_back(rest.data(), rest.size());
    } else if (!rest.empty()) {
      cells_.back() = unescaped_.emplace_back('"' + std::string(cells_.back()) + '"' + std::string(rest));
    }
    if (cells_.size() > most_columns)
      throw Refusal("line ", line_, " has more than the limit of ", most_columns, " columns");
    more = end < text.size() && text[end] == delimiter_;
  }
  at_ = end < text.size() && text[end - 1] == '\r' && text[end] == '\n' ? end + 1 : end;
  next_line_ += lines;
  return true;
}

/// Adds the cell whose quote opens at `opening`, and returns the place after its closing one.
std::size_t Records::take_quoted(std::size_t opening, std::size_t& lines) {
  const std::string_view text = buffer_;
  std::size_t closing = text.find('"', opening + 1);
  bool doubled = false;
  for (; closing < text.size() - 1 && text[closing + 1] == '"'; doubled = true) closing = text.find('"', closing + 2);
  if (closing == std::string_view::npos) {
    if (ended_) throw Refusal("line ", line_ + lines - 1, " opens a quote that is never closed");
    return text.size();
  }
  std::string_view cell = text.substr(opening + 1, closing - opening - 1);
  for (std::size_t i = 0; i < cell.size(); ++i) {
    lines += cell[i] == '\n' || (cell[i] == '\r' && text[opening + i + 2] != '\n') ? 1 : 0;
  }
  if (doubled) {
    std::string& plain = unescaped_.emplace_back();
    for (std::size_t i = 0; i < cell.size(); i += cell[i] == '"' ? 2 : 1) plain += cell[i];
    cell = plain;
  }
  cells_.push_back(trim(cell));
  return closing + 1;
}

}  // namespace cli
