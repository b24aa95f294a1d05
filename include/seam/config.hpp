#pragma once

#include <Eigen/Core>
#include <concepts>

// CMakeLists.txt reads the project's version from these three lines.
#define SEAM_VERSION_MAJOR 0
#define SEAM_VERSION_MINOR 2
#define SEAM_VERSION_PATCH 0

/// One number that rises with every release: 1.2.3 is 10203.
#define SEAM_VERSION (SEAM_VERSION_MAJOR * 10000 + SEAM_VERSION_MINOR * 100 + SEAM_VERSION_PATCH)

namespace seam {

/// Rows, columns and change points are counted in Eigen's signed index.
using Index = Eigen::Index;

/// Any dense Eigen matrix, array, block or map, of either storage order and any real scalar.
template <class T>
concept Matrix = requires(const T& x) { x.derived().matrix().template cast<double>(); };

/// One number for each row: an Eigen vector, std::vector, std::span or the like.
template <class T>
concept Column = Matrix<T> || requires(const T& values) {
  { *std::begin(values) } -> std::convertible_to<double>;
  std::size(values);
};

/// A regression's predictors: a `Matrix`, a sparse Eigen matrix, or a range of rows such as a vector of vectors.
template <class T>
concept Predictors = Matrix<T> || requires(const T& x) { x.derived().toDense(); } || requires(const T& rows) {
  { *std::begin(*std::begin(rows)) } -> std::convertible_to<double>;
  std::size(rows);
};

}  // namespace seam
