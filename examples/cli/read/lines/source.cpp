#include "read/lines/source.hpp"

#if defined(_WIN32)
#include <fcntl.h>
#include <io.h>
#endif

#include <utf8.h>
#include <array>
#include <cerrno>
#include <system_error>
#include <utility>

#include "read/text/text.hpp"

namespace cli {
namespace {

constexpr std::size_t piece_size = std::size_t{1} << 16U;

std::string last_error() { return std::generic_category().message(errno); }

void write_all(std::string_view bytes, std::FILE* file) {
  if (!bytes.empty() && (std::fwrite(bytes.data(), 1, bytes.size(), file) != bytes.size() || std::fflush(file) != 0)) {
    throw Refusal("cannot copy the input to a temporary file: ", last_error());
  }
}

/// Names a format that its first bytes give away, and says how to get text from it.
void refuse_other_formats(std::string_view head) {
  const auto has = [&](std::string_view part) { return head.find(part) != std::string_view::npos; };
  if (head.starts_with("PK\3\4") && (has("[Content_Types].xml") || has("xl/") || has("opendocument")))
    throw Refusal("the file is an xlsx or ods workbook; save its sheet as CSV");
  constexpr std::array<std::pair<std::string_view, std::string_view>, 8> formats{{
      {"PK\3\4", "a zip archive or a workbook; unpack it, as in: unzip -p FILE | seam -"},
      {"PAR1\x15", "Parquet; export it as CSV, as with pandas.read_parquet(FILE).to_csv(NEW)"},
      {"ARROW1", "Arrow or Feather; export it as CSV, as with pandas.read_feather(FILE).to_csv(NEW)"},
      {"\xD0\xCF\x11\xE0", "an xls workbook; save its sheet as CSV"},
      {"\x1F\x8B", "gzip inside gzip; unpack it, as in: zcat FILE | seam -"},
      {"\xFD\x37zXZ", "packed by xz; unpack it, as in: xzcat FILE | seam -"},
      {"\x28\xB5\x2F\xFD", "packed by zstd; unpack it, as in: zstdcat FILE | seam -"},
      {"BZh91AY", "packed by bzip2; unpack it, as in: bzcat FILE | seam -"},
  }};
  for (const auto& [magic, advice] : formats) {
    if (head.starts_with(magic)) throw Refusal("the file is ", advice);
  }
}

}  // namespace

Source Source::open(const std::string& path) {
#if defined(_WIN32)
  _setmode(_fileno(stdin), _O_BINARY);
#endif
  File file =
      path == "-" ? File(stdin, [](std::FILE*) { return 0; }) : File(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) throw Refusal("cannot open ", path, ": ", last_error());
  if (path != "-" && std::fseek(file.get(), 0, SEEK_SET) == 0) return Source(std::move(file));
  File copy = temporary();
  for (std::string piece; !(piece = read_piece(file.get())).empty();) write_all(piece, copy.get());
  return Source(std::move(copy));
}

Source Source::from_text(std::string_view bytes) {
  File copy = temporary();
  write_all(bytes, copy.get());
  return Source(std::move(copy));
}

Source::Source(File file) : file_(std::move(file)) {
  using namespace std::string_view_literals;
  rewind();
  packed_ = next_piece().starts_with("\x1F\x8B");
  // A whole pass comes first, so that a damaged or outsize archive is refused before any of it is held.
  for (rewind(); packed_ && !next_piece().empty();) {
  }
  rewind();
  const std::string head = next_piece();
  refuse_other_formats(head);
  if (head.starts_with("\xFF\xFE\0\0"sv) || head.starts_with("\0\0"sv)) {
    throw Refusal("the file is UTF-32 or is not text; save it as UTF-8");
  }
  // With no mark, UTF-16 shows in the zero that is half of each ASCII character.
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < head.size(); ++i) zeros.at(i % 2) += head[i] == '\0' ? 1 : 0;
  if (head.starts_with("\xFF\xFE") || zeros[1] > head.size() / 4) encoding_ = Encoding::utf16_little;
  if (head.starts_with("\xFE\xFF") || zeros[0] > head.size() / 4) encoding_ = Encoding::utf16_big;
  if (encoding_ == Encoding::bytes && zeros[0] + zeros[1] > 0)
    throw Refusal("the file holds zero bytes, so it is not text");
  for (const std::string_view mark : {"\xEF\xBB\xBF", "\xFF\xFE", "\xFE\xFF"}) {
    if (head.starts_with(mark)) mark_size_ = mark.size();
  }
  rewind();
}

Source::File Source::temporary() {
  File file(std::tmpfile(), std::fclose);
  if (!file) throw Refusal("cannot make a temporary file for the input: ", last_error());
  return file;
}

std::string Source::read_piece(std::FILE* file) {
  std::string piece(piece_size, '\0');
  piece.resize(std::fread(piece.data(), 1, piece.size(), file));
  if (std::ferror(file) != 0) throw Refusal("cannot read the file: ", last_error());
  return piece;
}

void Source::rewind() {
  if (std::fseek(file_.get(), 0, SEEK_SET) != 0) throw Refusal("cannot read the file: ", last_error());
  if (packed_) unpacker_.emplace([file = file_.get()] { return read_piece(file); });
  units_.clear();
  at_start_ = true;
}

std::string Source::next_piece() {
  std::string piece = unpacker_ ? std::string(piece_size, '\0') : read_piece(file_.get());
  if (unpacker_) unpacker_->fill(piece);
  if (std::exchange(at_start_, false)) piece.erase(0, mark_size_);
  return piece;
}

bool Source::append_to(std::string& text) {
  const std::string piece = next_piece();
  if (encoding_ == Encoding::bytes) {
    text += piece;
  } else {
    decode_utf16(piece, text);
  }
  return !piece.empty();
}

void Source::decode_utf16(std::string_view piece, std::string& text) {
  if (piece.size() % 2 != 0) throw Refusal("the file is UTF-16, and ends in half a character");
  const std::size_t high = encoding_ == Encoding::utf16_little ? 1 : 0;
  const auto byte = [&](std::size_t i) { return static_cast<unsigned>(static_cast<unsigned char>(piece[i])); };
  for (std::size_t i = 0; i < piece.size(); i += 2)
    units_ += static_cast<char16_t>(byte(i + high) << 8U | byte(i + 1 - high));
  // A piece may end between the halves of a surrogate pair. A half that has no other becomes U+FFFD.
  const auto is_half = [&](std::size_t i, unsigned first) {
    return i < units_.size() && (units_[i] & 0xFC00U) == first;
  };
  const std::size_t whole = units_.size() - (is_half(units_.size() - 1, 0xD800) ? 1 : 0);
  for (std::size_t i = 0; i < whole; ++i) {
    if (is_half(i, 0xD800) ? !is_half(i + 1, 0xDC00) : is_half(i, 0xDC00) && !is_half(i - 1, 0xD800))
      units_[i] = 0xFFFD;
  }
  text += utf8::utf16to8(units_.substr(0, whole));
  units_.erase(0, whole);
}

}  // namespace cli
