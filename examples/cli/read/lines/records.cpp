#include "read/lines/records.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <utility>

#include "read/text/text.hpp"

namespace cli {
namespace {

bool closes_on_its_line(std::string_view text, std::size_t opening) {
  for (std::size_t i = opening + 1; i < text.size() && text[i] != '\n' && text[i] != '\r'; ++i) {
    if (text[i] == '"' && (++i == text.size() || text[i] != '"')) return true;
  }
  return false;
}

/// The next delimiter or line end, or the end of the text.
std::size_t cell_end(std::string_view text, std::size_t from, char delimiter) {
  // A loop over bytes mispredicts its last turn, so eight are tested at once. Each zero byte sets its top bit here,
  // and sets no bit of an earlier byte.
  constexpr std::uint64_t ones = 0x0101010101010101;
  const auto zeros = [](std::uint64_t bytes) { return (bytes - ones) & ~bytes & (ones << 7U); };
  for (std::uint64_t word = 0; std::endian::native == std::endian::little && from + 8 <= text.size(); from += 8) {
    std::memcpy(&word, &text[from], sizeof word);
    const std::uint64_t stops = zeros(word ^ (ones * static_cast<unsigned char>(delimiter))) |
                                zeros(word ^ (ones * '\n')) | zeros(word ^ (ones * '\r'));
    if (stops != 0) return from + static_cast<std::size_t>(std::countr_zero(stops) / 8);
  }
  while (from < text.size() && text[from] != delimiter && text[from] != '\n' && text[from] != '\r') ++from;
  return from;
}

[[noreturn]] void refuse_width(std::size_t line) {
  throw Refusal("line ", line, " has more than the limit of ", most_columns, " columns");
}

}  // namespace

Records::Records(Source& source, char delimiter) : source_(&source), delimiter_(delimiter) { source.rewind(); }

Records::Records(std::string text, char delimiter) : delimiter_(delimiter), buffer_(std::move(text)), ended_(true) {}

bool Records::next() {
  while (!ended_ || at_ < buffer_.size()) {
    line_ = next_line_;
    cells_.clear();
    if (!unescaped_.empty()) unescaped_.clear();
    if (!(is_spacing(delimiter_) ? split_at_spaces() : split())) {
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
  while (!ended_ && buffer_.size() <= wanted) ended_ = !source_->append_to(buffer_);
}

/// Splits one record, or returns false if the buffer holds only part of it.
bool Records::split() {
  const std::string_view text = buffer_;
  // A comment's quotes need not pair up.
  const bool remark = at_ + 1 < text.size() && text[at_] == '#' && (text[at_ + 1] == ' ' || text[at_ + 1] == '#');
  std::size_t lines = 1;
  std::size_t end = at_;
  for (bool more = true; more; ++end) {
    while (end < text.size() && text[end] == ' ') ++end;
    const bool quoted = end < text.size() && text[end] == '"' && (!remark || closes_on_its_line(text, end));
    if (quoted) end = take_quoted(end, lines);
    const std::size_t begin = end;
    end = cell_end(text, end, delimiter_);
    // One more byte tells CR from CRLF.
    if (end + 1 >= text.size() && !ended_) return false;
    const std::string_view rest = trim(text.substr(begin, end - begin));
    if (!quoted) {
      cells_.emplace_back(rest.data(), rest.size());
    } else if (!rest.empty()) {
      cells_.back() = unescaped_.emplace_back('"' + std::string(cells_.back()) + '"' + std::string(rest));
    }
    if (cells_.size() > most_columns) refuse_width(line_);
    more = end < text.size() && text[end] == delimiter_;
  }
  end_record(end - 1, lines);
  return true;
}

/// Here a record is one line, and a `#` that stands alone after a cell begins a comment.
bool Records::split_at_spaces() {
  const std::string_view all = buffer_;
  const auto blank = [](char c) { return c == ' ' || c == '\t'; };
  const std::size_t stop = std::min(all.find_first_of("\r\n", at_), all.size());
  if (stop + 1 >= all.size() && !ended_) return false;
  const std::string_view text = all.substr(0, stop);
  const auto ends_cell = [&](std::size_t i) {
    return blank(text[i]) && (delimiter_ == any_space || text[i] == '\t' || i + 1 == stop || blank(text[i + 1]));
  };
  for (std::size_t end = at_, lines = 1;;) {
    while (end < stop && blank(text[end])) ++end;
    if (end == stop || (!cells_.empty() && text.substr(end).starts_with("# "))) break;
    if (cells_.size() == most_columns) refuse_width(line_);
    const std::size_t begin = end;
    if (text[end] == '"' && closes_on_its_line(text, end)) {
      end = take_quoted(end, lines);
      if (end == stop || blank(text[end])) continue;
      cells_.pop_back();
    }
    while (end < stop && !ends_cell(end)) ++end;
    cells_.push_back(text.substr(begin, end - begin));
  }
  end_record(stop, 1);
  return true;
}

/// `end` is the place of the line end.
void Records::end_record(std::size_t end, std::size_t lines) {
  text_ = std::string_view(buffer_).substr(at_, end - at_);
  at_ = end + 1 < buffer_.size() && buffer_[end] == '\r' && buffer_[end + 1] == '\n' ? end + 2 : end + 1;
  next_line_ += lines;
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
