#include <utf8.h>
#include <random>

#include "read/lines/records.hpp"
#include "read/text/cells.hpp"
#include "read/text/dates.hpp"
#include "read/text/text.hpp"
#include "support/catch.hpp"

namespace {

using Cells = std::vector<std::vector<std::string>>;

Cells split(const std::string& bytes, char delimiter) {
  cli::Source source = cli::Source::from_text(bytes);
  Cells rows;
  for (cli::Records records(source, delimiter); records.next();)
    rows.emplace_back(records.cells().begin(), records.cells().end());
  return rows;
}

/// Writes random cells in a random dialect, as UTF-16 or as UTF-8.
class RandomFile {
 public:
  explicit RandomFile(unsigned seed) : random_(seed), delimiter_(",;\t|"[seed % 4]) {
    const std::u32string line_end = std::array{U"\n", U"\r\n", U"\r"}.at(seed % 3);
    // Some files are long enough for records to straddle the reader's pieces.
    for (int row = 0; row < (seed % 10 == 0 ? 6000 : 20); ++row) {
      cells_.emplace_back();
      for (int column = 0; column < 3; ++column)
        add_cell(column == 0 ? U"" : std::u32string(1, static_cast<char32_t>(delimiter_)));
      text_ += one_in(9) ? line_end + line_end : line_end;
    }
  }

  [[nodiscard]] char delimiter() const { return delimiter_; }
  [[nodiscard]] const Cells& cells() const { return cells_; }

  [[nodiscard]] std::string bytes(bool utf16) const {
    std::string out = utf16 ? "\xFF\xFE" : "";
    const auto unit = [&](char32_t code) { out += {static_cast<char>(code & 0xFFU), static_cast<char>(code >> 8U)}; };
    for (const char32_t code : text_) {
      if (!utf16) {
        utf8::append(code, out);
      } else if (code < 0x10000) {
        unit(code);
      } else {
        unit(0xD800 + ((code - 0x10000) >> 10U));
        unit(0xDC00 + (code & 0x3FFU));
      }
    }
    return out;
  }

 private:
  bool one_in(unsigned chances) { return random_() % chances == 0; }

  void add_cell(const std::u32string& before) {
    constexpr std::u32string_view alphabet = U"ab1.,;|\t\"\r\n é€𝜃";
    std::u32string cell = U"<";
    while (!one_in(5)) cell += alphabet[random_() % alphabet.size()];
    cell += U'>';
    const bool quoted = cell.find_first_of(U",;|\t\r\n") != std::u32string::npos || one_in(3);
    text_ += before + (one_in(4) ? U" " : U"") + (quoted ? U"\"" : U"");
    std::string& plain = cells_.back().emplace_back();
    for (const char32_t code : cell) {
      utf8::append(code, plain);
      text_.append(quoted && code == U'"' ? 2 : 1, code);
    }
    text_ += std::u32string(quoted ? U"\"" : U"") + (one_in(4) ? U" " : U"");
  }

  std::mt19937 random_;
  char delimiter_;
  Cells cells_;
  std::u32string text_;
};

std::optional<cli::Moment> day_first(std::string_view cell) { return cli::parse_date(cell, cli::DateOrder::day_first); }

}  // namespace

TEST_CASE("random cells in a random dialect are read back as they were written") {
  for (unsigned seed = 0; seed < 120; ++seed) {
    const RandomFile file(seed);
    CAPTURE(seed);
    REQUIRE((split(file.bytes(false), file.delimiter()) == file.cells()));
    REQUIRE((split(file.bytes(true), file.delimiter()) == file.cells()));
  }
}

TEST_CASE("thousands are separated only into groups of three") {
  using cli::Decimal;
  CHECK(cli::parse_number("-1,234,567.5", Decimal::point) == -1234567.5);
  CHECK(cli::parse_number("1.234,5", Decimal::comma) == 1234.5);
  CHECK(cli::parse_number("+1 234,5e1", Decimal::comma) == 12345);
  for (const char* cell : {"1,23", "0,123", "1234,567", "1,234,56", "inf", "1e999", "--1", "+-1", "1.2.3", "", "e5"}) {
    CAPTURE(cell);
    CHECK(!cli::parse_number(cell, Decimal::point));
  }
}

TEST_CASE("the quick path for plain numbers agrees with the general one, to the bit") {
  std::mt19937 random(1);
  int parsed = 0;
  for (int trial = 0; trial < 20000; ++trial) {
    std::string cell(random() % 22, ' ');
    for (char& letter : cell) letter = "0123456789012345678901234567890123456789..-,"[random() % 44];
    double value = 0;
    if (!cli::parse_plain_number(cell, cli::Decimal::point, value)) continue;
    ++parsed;
    REQUIRE(cli::parse_number(cell, cli::Decimal::point) == value);
  }
  CHECK(parsed > 5000);
}

TEST_CASE("the usual forms of a date name the same moment") {
  constexpr cli::Moment first_of_april_2024{1711929600, 0};
  for (const char* cell : {"2024-04-01", "2024/4/1", "01.04.2024", "1/4/24", "1 Apr 2024", "April 1, 2024", "01-Apr-24",
                           "2024-04", "2024Q2", "Apr 2024", "Apr-24", "April 2024", "2024-04-01T00:00:00Z",
                           "2024-04-01 02:00+02:00", "2024-04-01 12:00 AM"}) {
    CAPTURE(cell);
    CHECK(day_first(cell) == first_of_april_2024);
  }
  CHECK(cli::parse_date("4/1/2024", cli::DateOrder::month_first) == first_of_april_2024);
  for (const char* cell : {"2023-02-29", "13/13/2024", "soon", "12", "25:00", ""}) CHECK(!day_first(cell));
}

TEST_CASE("a file beyond a limit, or with an open quote, is refused with its line") {
  CHECK_THROWS_WITH(split("a\n" + std::string(cli::most_line_bytes + 200000, 'x'), ','),
                    says("line 2") && says("4 MiB"));
  CHECK_THROWS_WITH(split(std::string(cli::most_columns, ',') + "\n", ','), says("50000 columns"));
  CHECK_THROWS_WITH(split("a\n\"b\nc\"\n\"d\n", ','), says("line 4") && says("never closed"));
}
