#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/detail/fit/line.hpp"

namespace seam::detail {

/// The least of some parabolas, and of a flat limit.
class Envelope {
 public:
  /// The heights from the end of the piece before, up to `end`, at which one parabola is the least.
  struct Piece {
    double end;
    Parabola parabola;
    /// -1 for the limit.
    Index owner;
  };

  void reset(double limit) { pieces_.assign(1, {remote, {.least = limit}, -1}); }
  [[nodiscard]] const std::vector<Piece>& pieces() const { return pieces_; }

  /// Whether the parabola lies below the envelope plus `margin` at any height where it is also below `limit`.
  [[nodiscard]] bool dips(const Parabola& parabola, double margin, double limit) const {
    if (parabola.least >= limit) return false;
    const double width = parabola.curvature > 0 ? std::sqrt(2 * (limit - parabola.least) / parabola.curvature) : remote;
    double begin = (std::max)(-remote, parabola.centre - width);
    const double last = (std::min)(remote, parabola.centre + width);
    for (const Piece& piece : pieces_) {
      if (piece.end < begin) continue;
      const double end = (std::min)(piece.end, last);
      if (Difference(parabola, piece.parabola).least(begin, end) < margin) return true;
      if (end == last) break;
      begin = end;
    }
    return false;
  }

  void add(const Parabola& parabola, Index owner) {
    next_.clear();
    double begin = -remote;
    for (const Piece& piece : pieces_) {
      const Difference gap(parabola, piece.parabola);
      const auto [low, high] = gap.roots();
      for (const double cut : {low, high, piece.end}) {
        const double end = (std::min)(cut, piece.end);
        if (end <= begin) continue;
        const Piece part = gap.at_height((begin + end) / 2) < -tie ? Piece{end, parabola, owner}
                                                                   : Piece{end, piece.parabola, piece.owner};
        if (!next_.empty() && next_.back().owner == part.owner) next_.pop_back();
        next_.push_back(part);
        begin = end;
      }
    }
    std::swap(pieces_, next_);
  }

  /// A tie goes to the earlier parabola, so that rounding error adds no change.
  static constexpr double tie = 1e-9;

 private:
  /// Beyond any height that a line could have.
  static constexpr double remote = 1e30;

  /// One parabola less another: a u² + b u + c, where u is measured from `origin`.
  struct Difference {
    double origin;
    double a;
    double b;
    double c;

    Difference(const Parabola& one, const Parabola& other)
        : origin(one.centre),
          a((one.curvature - other.curvature) / 2),
          b(other.curvature * (other.centre - origin)),
          c(one.least - other.at(origin)) {}

    [[nodiscard]] double at_height(double height) const { return (a * (height - origin) + b) * (height - origin) + c; }

    [[nodiscard]] double least(double begin, double end) const {
      return a > 0 ? at_height(std::clamp(origin - b / (2 * a), begin, end))
                   : (std::min)(at_height(begin), at_height(end));
    }

    /// In order. One that does not exist is `remote`.
    [[nodiscard]] std::pair<double, double> roots() const {
      const double discriminant = b * b - 4 * a * c;
      if (discriminant <= 0) return {remote, remote};
      const double q = -(b + std::copysign(std::sqrt(discriminant), b)) / 2;
      const double first = a != 0 ? origin + q / a : remote;
      const double second = origin + c / q;
      return {(std::min)(first, second), (std::max)(first, second)};
    }
  };

  std::vector<Piece> pieces_;
  std::vector<Piece> next_;
};

}  // namespace seam::detail
