#pragma once

#include <cstddef>
#include <cstdio>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "read/lines/gzip.hpp"

namespace cli {

/// A file's text, a piece at a time and as often as needed. gzip comes out unpacked, UTF-16 as UTF-8, and no
/// byte-order mark comes out at all.
class Source {
 public:
  /// "-" is standard input. A pipe is first copied to a temporary file.
  static Source open(const std::string& path);
  static Source from_text(std::string_view bytes);

  void rewind();
  /// Appends the next piece, and says whether there was one.
  bool append_to(std::string& text);

 private:
  using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;
  enum class Encoding { bytes, utf16_little, utf16_big };

  explicit Source(File file);
  static File temporary();
  static std::string read_piece(std::FILE* file);
  std::string next_piece();
  void decode_utf16(std::string_view piece, std::string& text);

  File file_;
  Encoding encoding_ = Encoding::bytes;
  bool packed_ = false;
  std::optional<Unpacker> unpacker_;
  std::size_t mark_size_ = 0;
  bool at_start_ = true;
  std::u16string units_;
};

}  // namespace cli
