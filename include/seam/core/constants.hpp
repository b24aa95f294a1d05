#pragma once

#include "seam/core/numbers.hpp"

// The constants of `Auto`, each with its reason.

/// Those of the steps that a `Spec` names. A printed `Spec` must keep giving its changes, so these can never change.
namespace seam::detail::steps {

/// Clipping moves a value to within this many deviations of its running median. It leaves a normal sample all but
/// untouched. A value twice as far out is set aside.
inline constexpr double clip_deviations = 3;
/// A second mode, or a tail that holds more than this share of the rows, is the shape of the noise and is not clipped.
inline constexpr double most_clipped = 0.06;
/// The steps on each side of a row that show the noise there. A series of fewer rows is not clipped.
inline constexpr Index nearby_steps = 15;

/// A season has at most this many harmonics, which resolve one day of a year, and one for every so many rows.
inline constexpr Index most_harmonics = 180;
inline constexpr Index rows_for_a_harmonic = 8;
/// An octave of harmonics is kept if chance would give it once in a hundred, which is this normal deviate.
inline constexpr double octave_deviate = 2.33;
/// The passes of a season's fit. Under a link each moves η by at most 1, so there are twice as many.
inline constexpr int season_passes = 4;
/// They end sooner once the next would move the rows by less than this sum of squares, in units of the noise. The
/// sampling error of each coefficient moves them by 1.
inline constexpr double season_converged = 0.1;
/// The seasons are fitted again for the changes at most this often. The changes nearly always recur sooner.
inline constexpr int season_refits = 3;
/// A season that is fitted without a step echoes it, at a third of its size or less, and so a tenth of its gain.
inline constexpr double echo_share = 0.1;
/// A whole period of up to this many rows is reported phase by phase. A longer one has too few rows for each.
inline constexpr Index most_phases = 60;

/// An Allan variance needs this many blocks. With fewer, a change that was missed would pass for noise.
inline constexpr Index allan_blocks = 10;
/// Above this kurtosis, halfway from normal noise's 3 to Laplace's 6, a mean is a poor guide and ranks take its place.
inline constexpr double heavy_tails = 4.5;
/// The share of a penalty that the ranks of a brief line must gain. Five rows above all their neighbours do, and a
/// spike among four ordinary rows does not.
inline constexpr double brief_line_share = 0.5;
/// A step of s deviations pays the penalty times 1 + 1 / s², but s² counts as at least this. Without a floor no length
/// of series could show a small step.
inline constexpr double least_squared_size = 0.3;

}  // namespace seam::detail::steps

/// Those of the choice itself, which a later release may improve.
namespace seam::detail::choosing {

/// Larger whole numbers are measurements, since nothing counts that high.
inline constexpr double largest_count = 1e12;

/// A shorter series pays the penalty of this many rows, and a step pays a little more than BIC. With BIC alone, about
/// one short series in ten shows a false change.
inline constexpr Index least_rows = 50;
inline constexpr double step_surcharge = 1;

/// The fewest rows in a segment that has a level, a line, or a noise of its own.
inline constexpr Index level_rows = 3;
inline constexpr Index line_rows = 5;
inline constexpr Index spread_rows = 10;

/// A season is looked for only if the series holds it this many times, or with no dates that many. With fewer cycles,
/// a step can mimic it.
inline constexpr double least_cycles = 2.5;
inline constexpr double least_undated_cycles = 4;
/// A season is chosen if chance would give one of its octaves once in 100,000, which is this normal deviate.
inline constexpr double season_deviate = 4.27;

/// Below this ratio of the largest value to the smallest, the logarithm is all but a straight line.
inline constexpr double least_ratio_for_log = 1.5;

/// Noise counts as slow if its memory multiplies the variance of a long mean by more than this, as a correlation of 0.5
/// does.
inline constexpr double slow_noise = 3;

/// A start from below is abandoned once its dispersion has risen so many times. Noise that is not slow has a long-run
/// variance of at most six times that between neighbours, and this is twice as much.
inline constexpr double hopeless_rise = 12;
/// On fewer rows, a few changes cannot be told from a random walk, so a walk is not tried.
inline constexpr Index least_rows_for_walk = 200;
/// A walk's steps are uncorrelated. Noise about a level gives -0.5, and a smooth curve nearly 1.
inline constexpr double walk_correlation = 0.15;

/// A walk wins at once if its long-run variance is this many times the plain one. The estimate at lag 1 gives at most
/// 199, so only the Allan variances of a long series can show more.
inline constexpr double endless_memory = 200;

/// If the residuals of a trend are more correlated than this, its lines are tracing a smooth curve. A reader would mark
/// the bends, and the local check would drop them all, so it is left out.
inline constexpr double curve_correlation = 0.3;

/// What a model must gain over a plain level, in parameters of BIC, before a reader would want it in its place. The
/// logarithm's is large, since it hides the turns of a curve that a reader sees on the plain scale. A slope can stand
/// in for a pair of modest steps, which are the plainer account.
inline constexpr double lead_for_log = 16;
inline constexpr double lead_for_other_noise = 2;
inline constexpr double lead_for_trend = 1;

/// From this many rows, a trend or changing noise is searched only if the residuals of a level show it. On so long a
/// series any model that could win does show there, and the searches take time.
inline constexpr Index long_series = 3000;

}  // namespace seam::detail::choosing
