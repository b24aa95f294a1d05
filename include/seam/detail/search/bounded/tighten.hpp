#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/fit/concepts.hpp"
#include "seam/detail/search/bounded/rectangle.hpp"
#include "seam/detail/search/bounded/sweeps.hpp"

namespace seam::detail {

/// Bounds the segments of a window. Each thread takes a copy.
class Bounder {
 public:
  Bounder(const Bounds& bounds, const Rules& rules) : find_(bounds.find), origin_(rules.origin) {}

  const Bound& operator()(Range core, Range outer, double tolerance, const Hint& hint = {}) {
    bound_.hint = hint;
    find_({origin_ + core.begin, origin_ + core.end}, {origin_ + outer.begin, origin_ + outer.end}, tolerance, bound_);
    return bound_;
  }

 private:
  decltype(Bounds::find) find_;
  Index origin_;
  Bound bound_;
};

/// One round's work on the rectangles, after a sweep. Its constants change the time, and never the answer.
struct Tightening {
  /// What becomes of some rectangles, in their order.
  struct Batch {
    std::vector<Rectangle> kept;
    /// The memory that it may still take.
    double spare = 0;
    bool changed = false;
  };

  const Rules& rules;
  const Positions& grid;
  const FeasibleEnds& reach;
  const Sweeps& sweeps;
  /// The sweep's lower bound, the objective of the known answer, and the error in either. With no objective, the
  /// sweeps hold a potential, and nothing can be dropped.
  double least;
  std::optional<double> upper;
  double error;

  [[nodiscard]] static double scale(const Rules& rules) { return (std::max)(rules.penalty, 1.0); }
  /// Of a core's cost.
  [[nodiscard]] static double tolerance(const Rules& rules) { return scale(rules) / 16; }

  /// Drops a rectangle, keeps it, or replaces it by parts whose bounds put them far enough behind.
  // NOLINTNEXTLINE(misc-no-recursion): every other call halves a side
  void operator()(Rectangle rectangle, Bounder& bounder, Batch& batch) const {
    if (upper && rectangle.through > *upper + error) {
      batch.spare += rectangle.bytes();
      return;
    }
    rectangle.on_best_path = rectangle.on_best_path && rectangle.through - least <= error;
    const bool divisible = !rectangle.single() && batch.spare > rectangle.bytes();
    if (waits(rectangle) || (rectangle.fitted && !divisible)) return batch.kept.push_back(std::move(rectangle));
    batch.changed = true;
    if (rectangle.fitted) return halve(rectangle, bounder, batch);

    const Range core = rectangle.core(grid);
    const double asked = rectangle.single() ? exact_tolerance
                                            : (std::min)(tolerance(rules), rectangle.looseness() / 8 + exact_tolerance);
    rectangle.take(bounder(core, rectangle.outer(grid), asked, rectangle.hint), grid);
    rectangle.base += rules.length_term((std::max)(core.size(), rules.min_segment));
    rectangle.through = sweeps.through(rectangle);
    (*this)(std::move(rectangle), bounder, batch);
  }

  /// Whether a rectangle is tight enough for now.
  [[nodiscard]] bool waits(const Rectangle& rectangle) const {
    const double behind = rectangle.through - least;
    // The potential only estimates F(t), so a nearly tight rectangle is left for the exact sweeps to decide.
    if (!upper) return behind >= 0 || rectangle.looseness() < scale(rules) / 2;
    // Tightening the best path raises the lower bound, so rectangles within their own slack of it are tightened too.
    return behind + error >= (std::min)(rectangle.looseness() / 16, scale(rules)) && !rectangle.on_best_path;
  }

  // NOLINTNEXTLINE(misc-no-recursion)
  void halve(const Rectangle& whole, Bounder& bounder, Batch& batch) const {
    const std::size_t side = whole.looser_side();
    bool on_best_path = whole.on_best_path;
    batch.spare += whole.bytes();
    for (const Index half : {0, 1}) {
      std::array<Range, 2> sides = whole.sides;
      sides[side] = part_of(sides[side], half, 2);
      const auto possible = reach.trimmed(sides);
      if (!possible) continue;
      Rectangle part = whole.part(*possible);
      batch.spare -= part.bytes();
      part.through = sweeps.through(part);
      part.on_best_path = on_best_path;
      on_best_path = on_best_path && part.through - least > error;
      (*this)(std::move(part), bounder, batch);
    }
  }
};

}  // namespace seam::detail
