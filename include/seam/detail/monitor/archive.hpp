#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "seam/detail/base/require.hpp"
#include "seam/detail/base/simd/pack.hpp"

namespace seam::detail {

/// Writes a monitor's state, or reads it back. Each part lists its members once, in `keep(archive)`, for both. That
/// order is the stored format of docs/formats/state.md, so a change to any list needs a new `format` and a migration.
class Archive {
 public:
  static constexpr Index format = 1;

  /// For writing. `kind` says what the state is of.
  explicit Archive(std::string_view kind) : bytes_(message(magic, format, " ", kind, "\n")) {}

  /// For reading. It refuses all but a whole state of this kind.
  Archive(std::string_view kind, std::string_view state) : reads_(true) {
    require(state.starts_with(magic) || magic.starts_with(state), "this is no state that seam has saved");
    const std::size_t header = state.find('\n');
    require(header != std::string_view::npos && state.size() > header + word, "the state is cut off");
    require(state.starts_with(message(magic, format, " ")), "the state has a later format than ", format,
            ", and needs a later release");
    rest_ = state.substr(state.size() - word);
    require(take() == checksum(state.substr(0, state.size() - word)), "the state is cut off or damaged");
    require(state.starts_with(message(magic, format, " ", kind, "\n")), "the state is not that of a ", kind);
    rest_ = state.substr(header + 1, state.size() - word - header - 1);
  }

  [[nodiscard]] bool reads() const { return reads_; }

  /// Ends the writing.
  std::string finish() {
    put(checksum(bytes_));
    return std::move(bytes_);
  }

  template <class... Parts>
  void operator()(Parts&... parts) {
    (keep(parts), ...);
  }

  /// A setting that a restored monitor must share with the saved one.
  void expect(std::string_view option, const std::string& given) {
    std::string saved = given;
    keep(saved);
    require(saved == given, "the state was saved under other options", Remedy{option});
  }

  /// Whether something is there, for a part that only its owner can construct.
  bool holds(bool is_there) {
    keep(is_there);
    return is_there;
  }

  std::size_t count(std::size_t size) {
    keep(size);
    require(!reads_ || size <= rest_.size(), "the state is damaged");
    return size;
  }

 private:
  static constexpr std::string_view magic = "seam state ";
  static constexpr std::size_t word = 8;

  /// FNV-1a.
  static std::uint64_t checksum(std::string_view bytes) {
    std::uint64_t hash = 0xcbf29ce484222325;
    for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
    return hash;
  }

  void put(std::uint64_t bits) {
    for (std::size_t i = 0; i < word; ++i) bytes_ += static_cast<char>(bits >> (8 * i));
  }

  std::uint64_t take() {
    require(rest_.size() >= word, "the state is damaged");
    std::uint64_t bits = 0;
    for (std::size_t i = 0; i < word; ++i) bits |= std::uint64_t{static_cast<unsigned char>(rest_[i])} << (8 * i);
    rest_.remove_prefix(word);
    return bits;
  }

  template <class T>
    requires std::is_arithmetic_v<T>
  void keep(T& number) {
    using Wide = std::conditional_t<std::floating_point<T>, double, std::int64_t>;
    if (reads_) number = static_cast<T>(std::bit_cast<Wide>(take()));
    if (!reads_) put(std::bit_cast<std::uint64_t>(static_cast<Wide>(number)));
  }

  void keep(std::string& text) {
    const std::size_t size = count(text.size());
    if (!reads_) bytes_ += text;
    if (reads_) text = std::exchange(rest_, rest_.substr(size)).substr(0, size);
  }

  void keep(Pack& pack) {
    for (Index lane = 0; lane < lane_count; ++lane) keep(pack[lane]);
  }

  template <int Columns, int Options>
  void keep(Eigen::Matrix<double, Eigen::Dynamic, Columns, Options>& matrix) {
    const auto rows = static_cast<Index>(count(static_cast<std::size_t>(matrix.rows())));
    matrix.resize(rows, static_cast<Index>(count(static_cast<std::size_t>(matrix.cols()))));
    for (Index i = 0; i < matrix.size(); ++i) keep(matrix.data()[i]);
  }

  template <class T>
  void keep(std::optional<T>& part) {
    if (!holds(part.has_value())) return part.reset();
    keep(part ? *part : part.emplace());
  }

  template <class A, class B>
  void keep(std::pair<A, B>& pair) {
    (*this)(pair.first, pair.second);
  }

  /// An array, a vector or a deque.
  template <class List>
    requires requires(List& list) { list.front(); }
  void keep(List& list) {
    if constexpr (requires { list.clear(); }) list.resize(count(list.size()));
    for (auto& item : list) keep(item);
  }

  template <class Part>
    requires requires(Part& part, Archive& archive) { part.keep(archive); }
  void keep(Part& part) {
    part.keep(*this);
  }

  bool reads_ = false;
  std::string bytes_;
  std::string_view rest_;
};

}  // namespace seam::detail
