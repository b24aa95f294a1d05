#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>
#include <utility>
#include <vector>

#include "seam/detail/fit/line.hpp"
#include "seam/detail/search/continuous/envelope.hpp"
#include "seam/detail/search/recursion.hpp"
#include "seam/detail/search/rules.hpp"

namespace seam::detail {

/// The `SegmentCosts` of lines that need not meet, with the positions counted from the last row.
class FreeLines {
 public:
  explicit FreeLines(const Points& points) : points_(&points) {}

  void open(Index /*position*/, Index /*like*/) { lines_.emplace_back(); }

  void extend(Index end) {
    const Index rows = size_of(points_->rows);
    const Line block = points_->line({rows - end, rows - end_});
    for (Line& line : lines_) line += block;
    end_ = end;
  }

  [[nodiscard]] double cost(Index slot) const { return lines_[to_size(slot)].cost; }
  void move(Index from, Index to) { lines_[to_size(to)] = lines_[to_size(from)]; }
  void truncate(Index size) { lines_.resize(to_size(size)); }

 private:
  const Points* points_;
  std::vector<Line> lines_;
  Index end_ = 0;
};

/// The recursion for a continuous line (Fearnhead, Maidstone and Letchford, 2019). The best objective up to t depends
/// on the line's height φ there:
///
///     F(t, φ) = min over τ and φ' of { F(τ, φ') + C(τ, φ', t, φ) + β }
///
/// Each history of bends gives a parabola in φ, and only those on the lower envelope can bend at t.
template <std::same_as<Points> P>
class ContinuousRecursion {
 public:
  /// `grid` holds the positions at which the line may bend, and both ends. Some answer on it has the objective `known`.
  ContinuousRecursion(const P& points, const Rules& rules, Positions grid, double known)
      : points_(points), rules_(rules), grid_(std::move(grid)), upper_(known + rounding_of(known)) {}

  Proof run(Progress progress) {
    FreeLines free(points_);
    rest_ = recurse(free, mirror(grid_, rules_.rows), rules_, {}, progress.part(0, 0.3));
    layers_.resize(to_size(rules_.changes.value_or(0) + 1));
    layers_.front().emplace_back();
    for (Index node = 1; node < size_of(grid_); ++node) {
      progress.part(0.3, 1).report(to_double(node) / to_double(size_of(grid_)));
      extend({grid_[to_size(node - 1)], grid_[to_size(node)]});
      for (Index layer = size_of(layers_) - 1; layer >= 0 && node + 1 < size_of(grid_); --layer) bend(layer, node);
    }
    return best();
  }

 private:
  /// A start, and one history before it.
  struct Candidate {
    /// Through the segment's rows, and the history's parabola.
    Line line{};
    Index start = 0;
    /// Its last entry in `bends_`, or -1.
    Index history = -1;
    Index expiry = (std::numeric_limits<Index>::max)();
    /// At the present end.
    Parabola parabola{};
  };

  struct Bend {
    Index position;
    Index earlier;
  };

  static double rounding_of(double objective) { return 10 * exact_tolerance + 1e-9 * std::abs(objective); }

  [[nodiscard]] bool usable(const Candidate& candidate, Index t) const {
    return t - candidate.start >= rules_.min_segment;
  }

  void extend(Range rows) {
    const Line block = points_.line(rows);
    const double time = points_.time(rows.end);
    for (std::vector<Candidate>& layer : layers_) {
      std::erase_if(layer, [&](const Candidate& candidate) { return candidate.expiry <= rows.end; });
      for (Candidate& candidate : layer) {
        candidate.line += block;
        candidate.parabola = candidate.line.at(time);
        candidate.parabola.least += rules_.length_term(rows.end - candidate.start);
      }
    }
  }

  /// The most that the rows before a node may cost, if a segment of this layer follows. Lines that need not meet
  /// bound what the others do.
  [[nodiscard]] double limit(Index layer, Index node) const {
    const Table& table = rest_[to_size(rules_.changes ? *rules_.changes + 1 - layer : 0)];
    return upper_ - table.best[to_size(size_of(grid_) - 1 - node)];
  }

  /// Two bends lead from the best history to any other height, so one that trails it by more than 2β is never optimal.
  /// That is exact for a minimum segment of 1. A longer one cannot follow a jump, so what the nearby rows depart from a
  /// line by, beyond noise, is allowed too.
  [[nodiscard]] double hopeless(Index t) const {
    const Range nearby{(std::max)(t - 2 * rules_.min_segment, Index{0}),
                       (std::min)(t + 2 * rules_.min_segment, rules_.rows)};
    const double departure = (std::max)(0.0, 2 * points_.line(nearby).cost - to_double(nearby.size()));
    double least = infinite_cost;
    for (const Candidate& candidate : layers_.front()) {
      if (usable(candidate, t)) least = (std::min)(least, candidate.parabola.least);
    }
    return least + rounding_of(least) + 2 * rules_.penalty + departure;
  }

  /// Finds the histories that may bend into `layer` at a node. As in PELT, a candidate that is behind them at every
  /// height stays behind, and lives on only until they can be used.
  void bend(Index layer, Index node) {
    const Index t = grid_[to_size(node)];
    const double most = (std::min)(limit(layer, node), rules_.roughly ? hopeless(t) : infinite_cost);
    const Index from = rules_.changes ? layer - 1 : layer;
    find_envelope(from, t, most - rules_.penalty);
    std::vector<Candidate>& own = layers_[to_size(layer)];
    for (Candidate& candidate : own) {
      if (candidate.expiry <= t + rules_.min_segment || !usable(candidate, t)) continue;
      if (!envelope_.dips(candidate.parabola, rules_.penalty + Envelope::tie, most))
        candidate.expiry = t + rules_.min_segment;
    }
    Positions owners;
    for (const Envelope::Piece& piece : envelope_.pieces()) owners.push_back(piece.owner);
    sort_unique(owners);
    for (const Index owner : owners) {
      if (owner < 0) continue;
      Parabola known = layers_[to_size(from)][to_size(owner)].parabola;
      known.least += rules_.penalty;
      bends_.push_back({t, layers_[to_size(from)][to_size(owner)].history});
      own.push_back({.line = Line::through(known, points_.time(t)), .start = t, .history = size_of(bends_) - 1});
    }
  }

  void find_envelope(Index layer, Index t, double most) {
    envelope_.reset(most);
    for (Index slot = 0; layer >= 0 && slot < size_of(layers_[to_size(layer)]); ++slot) {
      const Candidate& candidate = layers_[to_size(layer)][to_size(slot)];
      if (usable(candidate, t) && envelope_.dips(candidate.parabola, -Envelope::tie, most))
        envelope_.add(candidate.parabola, slot);
    }
  }

  [[nodiscard]] Proof best() const {
    Proof found{.changes = {}, .optimal = true};
    Index history = -1;
    for (const Candidate& candidate : layers_.back()) {
      if (!usable(candidate, rules_.rows) || candidate.parabola.least >= found.objective - Envelope::tie) continue;
      found.objective = candidate.parabola.least;
      history = candidate.history;
    }
    for (; history >= 0; history = bends_[to_size(history)].earlier)
      found.changes.push_back(bends_[to_size(history)].position);
    std::reverse(found.changes.begin(), found.changes.end());
    found.gap = rounding_of(found.objective);
    return found;
  }

  const P& points_;
  const Rules& rules_;
  Positions grid_;
  double upper_;
  /// The free lines' objective for the rows after each node, from the last.
  std::vector<Table> rest_;
  /// One, or with a given number of changes, one for each number so far.
  std::vector<std::vector<Candidate>> layers_;
  std::vector<Bend> bends_;
  Envelope envelope_;
};

}  // namespace seam::detail
