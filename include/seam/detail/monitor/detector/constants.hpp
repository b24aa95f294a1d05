#pragma once

#include "seam/config.hpp"

// The constants of `Monitor`, each with its reason.
namespace seam::detail::monitoring {

/// The rows that are fitted before any is judged: enough to show the noise, and so many for each coefficient.
inline constexpr Index first_rows = 32;
inline constexpr Index first_rows_each = 10;
/// The latest rows that are kept, for exact fits at an alarm. A change that takes longer to show is slight, and the
/// running fits describe it well.
inline constexpr Index kept_rows = 256;

/// A candidate starts at the fit so far, with this many rows' information for each coefficient, as `SeN` does. So no
/// few rows can be fitted exactly, and the threshold is lower than that of free fits.
inline constexpr double prior_rows_each = 4;
/// The variance of η before any row is seen. Under a link it keeps a fit of separated rows finite.
inline constexpr double linked_variance = 4;
inline constexpr double measured_variance = 1e8;

/// Normal noise gets this share of the stated false alarms, since heavy tails give up to half as many again.
inline constexpr double aimed_share = 0.8;

/// A move is routine if its like comes this many times as often as false alarms do.
inline constexpr double routine_rate = 10;
/// Noise with a longer memory than this may be a season.
inline constexpr double seasonal_memory = 1.5;

/// Rows that lie far out are no lone spikes once they are most of the last so many, as in `Spec::clip`.
inline constexpr std::size_t spike_window = 7;

/// A row's time and a monitor's memory grow with the square of the coefficients, and a watch's with its series.
inline constexpr Index most_coefficients = 300;
inline constexpr std::size_t most_series = 50000;

/// Larger numbers would overflow when they are squared and summed.
inline constexpr double largest_value = 1e100;

/// The noise is an average over about this many rows, which gives it to within 4%.
inline constexpr double noise_rows = 4096;
/// A row counts as noise once it is so old. A change that would inflate the noise is found before then.
inline constexpr Index waiting_rows = 64;
/// After a rise, the noise counts as known from this many rows. Fewer would raise the threshold enough to hide a
/// change.
inline constexpr double rows_after_a_rise = 128;
/// Heavy tails seldom leave that many rows with a variance so many times below the usual one.
inline constexpr double fall_of_noise = 10;
/// An estimate of the noise counts as clearly above another at this many standard errors.
inline constexpr double clearly = 3;

}  // namespace seam::detail::monitoring
