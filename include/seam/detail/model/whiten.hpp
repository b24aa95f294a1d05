#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/base/parallel.hpp"
#include "seam/detail/base/rows/rows.hpp"
#include "seam/detail/fit/cholesky.hpp"
#include "seam/detail/fit/quadratic.hpp"

namespace seam::detail {

/// How the working columns relate to the user's.
struct Basis {
  /// The user's coefficients are `to_user` θ.
  ByColumns to_user;
  /// θ is `from_user` times the user's coefficients.
  ByColumns from_user;
  /// The user's column that each working column brought in.
  std::vector<Index> source;

  /// Adds the user's column j as the next working one. In multiples of `unit`, it has this `spread` once its shares of
  /// the earlier ones, which `from_user` must hold, are taken out.
  void add(Index j, double spread, double unit) {
    const Index rank = size_of(source);
    double* const combination = &to_user(0, rank);
    combination[j] = 1 / unit;
    for (Index k = 0; k < rank; ++k) add_multiple(-from_user(k, j) / unit, column_of(to_user, k), combination);
    divide(column_of(to_user, rank), spread, combination);
    from_user(rank, j) = spread * unit;
    source.push_back(j);
  }

  /// That of the user's first `columns` alone.
  [[nodiscard]] Basis of_first(Index columns) const {
    const std::vector<Index> kept(source.begin(), std::lower_bound(source.begin(), source.end(), columns));
    return {block_of(to_user, columns, {0, size_of(kept)}), block_of(from_user, size_of(kept), {0, columns}), kept};
  }
};

/// Gram-Schmidt works in place, and keeps the precision that a factorisation of X'X would square away.
inline Basis whiten_by_gram_schmidt(Rows& rows) {
  // What is left of a column is rounding error if it is less than this share of what the others took out. A leading
  // constant comes out exactly and does not count, so times since 1970 keep their steps down to their last digits.
  constexpr double dependent = 1e-11;
  constexpr double last_digits = 4 * std::numeric_limits<double>::epsilon();
  // One that keeps less than this has lost digits, and is orthogonalised again.
  constexpr double cancelled = 1e-3;

  const Index columns = rows.x.cols();
  const Index most = (std::min)(columns, rows.count);
  Basis basis{zeros(columns, most), zeros(most, columns), {}};
  const double count = to_double(rows.count);
  Index rank = 0;
  bool centred = false;
  for (Index j = 0; j < columns; ++j) {
    Heartbeat::pulse(rows.count);
    const double unit = power_of_two_below(largest_size(rows.x.column(j)));
    if (unit == 0) continue;
    double* const own = rows.x.edit(rank);
    const Span column = rows.x.column(rank);
    divide(rows.x.column(j), unit, own);
    const double original = norm_of(column);
    centred = rank == 0 ? is_constant(column) : centred;
    double length = original;
    for (int pass = 0; pass < 2 && rank > 0 && (pass == 0 || length < cancelled * original); ++pass) {
      for (Index k = 0; k < rank; ++k) {
        const double share = dot(rows.x.column(k), column) / count;
        add_multiple(-share, rows.x.column(k), own);
        basis.from_user(k, j) += share * unit;
      }
      length = norm_of(column);
    }
    const Span shares = column_of(basis.from_user, j).subspan(centred ? 1 : 0);
    double explained = 0;
    for (const double share : shares) explained = (std::max)(explained, std::abs(share) / unit);
    if (length <= (std::max)(dependent * explained * std::sqrt(count), last_digits * original) || rank == rows.count)
      continue;

    const double spread = length / std::sqrt(count);
    divide(column, spread, own);
    basis.add(j, spread, unit);
    ++rank;
  }
  require(rank > 0, "every value of x is 0; a column of ones searches for changes in the mean");
  rows.x = rows.x.slice({0, rank});
  return basis.of_first(columns);
}

/// X'X / n.
inline ByColumns mean_products(const Rows& rows, const Pass& pass) {
  const Index columns = rows.x.cols();
  std::vector<Quadratic> parts(to_size(pass.parts()));
  pass.run([&](Range part, Index index) {
    Quadratic own;
    own.reset(filled(columns, 0));
    Tile tile{};
    for (tile.rows = tile_at(part.begin, part); tile.rows.size() > 0; tile.rows = tile_at(tile.rows.end, part)) {
      std::fill(std::fill_n(tile.curvature.begin(), tile.rows.size(), 1.0), tile.curvature.end(), 0.0);
      accumulate(tile, rows.x, own);
    }
    parts[to_size(index)] = std::move(own);
  });
  ByColumns mean = zeros(columns, columns);
  for (const Quadratic& part : parts)
    add_multiple(1 / to_double(rows.count), {part.hessian.data(), to_size(mean.size())}, mean.data());
  return mean;
}

/// A large table is read just twice, if its columns are so far from dependent that X'X loses few digits.
inline std::optional<Basis> whiten_by_cholesky(Rows& rows, const Pass& pass) {
  constexpr double least_share = 1e-4;
  const Index columns = rows.x.cols();
  ByColumns products = mean_products(rows, pass);
  Eigen::VectorXd units(columns);
  for (Index j = 0; j < columns; ++j) {
    if (or_infinite(products(j, j)) > 1e100 || products(j, j) < 1e-100) return std::nullopt;
    units[j] = std::sqrt(products(j, j));
    for (Index k = 0; k <= j; ++k) products(j, k) /= units[j] * units[k];
  }
  Cholesky factor;
  factor.factor(products);
  Basis basis{zeros(columns, columns), zeros(columns, columns), {}};
  for (Index j = 0; j < columns; ++j) {
    if (factor.pivot(j) < least_share) return std::nullopt;
    for (Index k = 0; k < j; ++k) basis.from_user(k, j) = factor.lower(j, k) * std::sqrt(factor.pivot(k)) * units[j];
    basis.add(j, std::sqrt(factor.pivot(j)), units[j]);
  }
  double* const x = rows.x.edit();
  pass.run([&](Range part, Index /*index*/) {
    TileColumn scratch;
    for (Range tile = tile_at(part.begin, part); tile.size() > 0; tile = tile_at(tile.end, part)) {
      for (Index j = 0; j < columns; ++j) {
        double* const own = x + j * rows.x.stride() + tile.begin;
        combine_columns(own, -1, column_of(basis.from_user, j).first(to_size(j)), x + tile.begin, rows.x.stride(),
                        whole_packs(tile.size()), scratch.data());
        divide(Span(scratch).first(to_size(tile.size())), basis.from_user(j, j), own);
      }
    }
  });
  return basis;
}

/// Replaces the columns by orthogonal ones with a mean square of 1, and drops those that earlier ones determine. No fit
/// then depends on units, shifts or collinearity.
inline Basis whiten(Rows& rows, Index threads = 1) {
  require(rows.x.cols() > 0, "x has no columns; a column of ones searches for changes in the mean");
  if (rows.x[0] == 1 && rows.is_level()) {
    Basis same{zeros(1, 1), zeros(1, 1), {}};
    same.add(0, 1, 1);
    return same;
  }
  const Pass pass(rows.all(), threads);
  // Gram-Schmidt is slow once the columns no longer fit in the cache.
  constexpr Index cached = 1 << 17;
  std::optional<Basis> basis =
      rows.count * rows.x.cols() > cached && rows.count > rows.x.cols() ? whiten_by_cholesky(rows, pass) : std::nullopt;
  return basis ? *std::move(basis) : whiten_by_gram_schmidt(rows);
}

// The working columns of a model. A run that makes many models of the same predictors writes them once.

inline void add_trend(Rows& rows) {
  double* const column = rows.x.edit(rows.add_columns(1));
  for (Index row = 0; row < rows.count; ++row) column[row] = rows.time(row);
}

[[nodiscard]] inline Rows with_trend(Rows rows, bool trend) {
  if (trend) add_trend(rows);
  return rows;
}

/// Some predictors and then a trend, whitened. Whitening takes the columns in order, so the first of these serve a
/// model with no trend. It is empty until a model needs it.
struct WorkingColumns {
  Columns columns;
  Basis basis;
};

/// From here on, all the models of these predictors share their working columns. They must be made on one thread.
inline void share_working_columns(Rows& rows) {
  if (!rows.x.working) rows.x.working = std::make_shared<WorkingColumns>();
}

/// Replaces x by the working columns of x and any trend. If nothing else holds x, they take its place in memory.
inline Basis to_working_columns(Rows& rows, bool trend = false, Index threads = 1) {
  // A level is its own working column.
  if (const auto shared = rows.x.working; shared && (trend || !rows.is_level())) {
    if (shared->columns.empty()) {
      Rows wide = rows;
      add_trend(wide);
      shared->basis = whiten(wide, threads);
      shared->columns = wide.x;
    }
    Basis basis = shared->basis.of_first(rows.x.cols() + (trend ? 1 : 0));
    if (!basis.source.empty()) {
      rows.x = shared->columns.slice({0, size_of(basis.source)});
      return basis;
    }
  }
  if (trend) add_trend(rows);
  return whiten(rows, threads);
}

}  // namespace seam::detail
