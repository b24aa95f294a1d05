#pragma once

#include "seam/config.hpp"

// The constants of `Auto`, each with its reason.
namespace seam::detail::choosing {

/// Larger whole numbers are measurements, since nothing counts that high.
inline constexpr double largest_count = 1e12;

/// A shorter series pays the penalty of this many rows, and a step pays a little more than BIC. With BIC alone, about
/// one short series in ten shows a false change.
inline constexpr Index least_rows = 50;
inline constexpr double step_surcharge = 1;

/// A season is looked for only if the series holds it this many times, or with no dates that many. With fewer cycles,
/// a step can mimic it.
inline constexpr double least_cycles = 2;
inline constexpr double least_undated_cycles = 4;

/// Below this ratio of the largest value to the smallest, the logarithm is all but a straight line.
inline constexpr double least_ratio_for_log = 1.5;

/// Noise counts as slow if its memory multiplies the variance of a long mean by more than this, as a correlation of 0.5
/// does.
inline constexpr double slow_noise = 3;

/// On fewer rows, a few changes cannot be told from a random walk, so a walk is not tried.
inline constexpr Index least_rows_for_walk = 200;
/// A walk's steps are uncorrelated. Noise about a level gives -0.5, and a smooth curve nearly 1.
inline constexpr double walk_correlation = 0.15;

/// A stretch shows that its noise reverts to a level if it lasts this many times the noise's memory. It is Dickey and
/// Fuller's critical value at 5%.
inline constexpr double reverting = 14;

/// What a model must gain over a plain level, in parameters of BIC, before a reader would want it in its place. The
/// logarithm's is large, since it hides the turns of a curve that a reader sees on the plain scale. A slope can stand
/// in for a pair of modest steps, and a lag for memory in the noise, which are the plainer accounts.
inline constexpr double lead_for_log = 16;
inline constexpr double lead_for_lag = 4;
inline constexpr double lead_for_trend = 1;

/// A pattern needs several repeats in each of two segments, and its residuals' autocorrelation must come back by this
/// much.
inline constexpr Index least_rows_for_pattern = 500;
inline constexpr double least_recurrence = 0.12;
/// Columns have uneven memories if their residuals' correlations at lag 1 differ by this much.
inline constexpr double uneven_memory = 0.5;
/// A kurtosis well above that of Laplace's law, although the rows are clipped.
inline constexpr double far_from_normal = 8;

/// With no more coefficients than these, BIC asks little more of a change than one in a few of them would pay.
inline constexpr Index few_coefficients = 3;

/// From this many rows, a trend is searched only if the residuals of a level show it. On so long a
/// series one that could win does show there, and the searches take time.
inline constexpr Index long_series = 3000;

}  // namespace seam::detail::choosing
