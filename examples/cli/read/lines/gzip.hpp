#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

struct z_stream_s;

namespace cli {

/// Far more than a table that a search could hold in memory, and little enough to be reached in seconds.
inline constexpr std::uint64_t most_unpacked_bytes = std::uint64_t{2} << 30U;

/// Unpacks one or more gzip members, a piece at a time.
class Unpacker {
 public:
  /// `read` gives the next packed bytes, and none at the end.
  explicit Unpacker(std::function<std::string()> read);

  /// Fills `piece` to its size, or cuts it short at the end.
  void fill(std::string& piece);

 private:
  bool has_input();

  std::function<std::string()> read_;
  std::unique_ptr<z_stream_s, void (*)(z_stream_s*)> stream_;
  std::string packed_;
  bool inside_member_ = true;
  std::uint64_t unpacked_ = 0;
};

}  // namespace cli
