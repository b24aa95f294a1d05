#pragma once

#include "seam/detail/search/candidates.hpp"

// The constants of `Fast`'s search. Each trades time against how often the answer is exactly `Pelt`'s.
// Tolerances and margins are shares of the penalty, so that they hold at any scale.
namespace seam::detail::tuning {

// Proposals only have to land near a change, so they are made cheaply.

/// At this share of the penalty, a change that a coarse grid has weakened is still proposed, and
/// noise seldom is.
inline constexpr double discount = 0.6;
inline constexpr double proposal_tolerance = 0.3;
/// About 16 candidates, which is two packs.
inline constexpr Thinning coarse_thinning{.keep = 1, .buckets = 2};
/// For a search that no refinement follows. Elsewhere it adds time and no accuracy.
inline constexpr Thinning fine_thinning{.keep = 1, .buckets = 4};
inline constexpr Index chunk_rows = 2048;
/// Two such blocks dilute the shortest usual segment about threefold.
inline constexpr Index survey_block = 16;
/// A regular grid, of this many starts in each chunk, finds the changes that are too slight for one chunk to show.
inline constexpr Index joining_starts_per_chunk = 8;
/// The chunks are joined in stretches of so many, which gives threads their work.
inline constexpr Index chunks_per_stretch = 32;
/// So many rows hold θ near enough to a guess for one step to price them.
inline constexpr Index long_block = 128;

// A scan's error varies slowly along the rows, so it seldom changes which of two neighbours is better.

inline constexpr double scan_tolerance = 0.05;
/// Moving a segment's end by this share of its length moves the profile by less than that error.
inline constexpr double slight_move = 1.0 / 64;

// Solving the short list takes time quadratic in what each change adds to it.

/// How much worse than the present answer a position may look, and still be listed.
inline constexpr double promising = 0.25;
/// A second dip lies at least this fraction of its zone from the first.
inline constexpr Index dips_per_zone = 32;
/// A burst's rows are counted from this many times the mean cost, so that the excess of noise soon dies out.
inline constexpr double burst_allowance = 1.25;
/// A burst must gain two penalties, and its own fit gains a little more than that excess.
inline constexpr double burst_excess = 1.75;
/// This decides near ties, so it is tight, and at most a cost that no statistician would notice.
inline constexpr double shortlist_tolerance = 0.0002;
inline constexpr double largest_shortlist_tolerance = 0.05;
/// Wide enough to bite only in crowded stretches. The buckets are narrow, or the neighbours of one good
/// start would push out another that comes into its own only later.
inline constexpr Thinning shortlist_thinning{.keep = 6, .buckets = 16};

// Screening.

/// With fewer columns, a few searches of a working set take as long as one of them all.
inline constexpr Index least_screened = 200;
inline constexpr std::size_t first_working_set = 32;
/// A column whose slope is this share of λ may leave 0 when a change moves by a few rows.
inline constexpr double screening_margin = 0.8;

// Rough stretches.

inline constexpr Index rough_piece = 48;
/// More would not sharpen the test.
inline constexpr Index most_rough_pieces = 48;
/// Noise gains d / 2 for each piece, which is about an eighth of BIC's penalty.
inline constexpr double rough_gain = 0.25;
/// Once this share of the rows is rough, all count as rough. A few short segments stay below it.
inline constexpr double rough_share = 0.1;
/// A longer segment gets a coarser grid. Where rows are separated, a change that is one row off can cost a penalty, so
/// the finer grid serves wherever bounds keep its time low: under a penalty, for a loss that has |l‴| ≤ l″.
inline constexpr Index most_rough_starts = 1024;
inline constexpr Index most_fine_starts = 8192;
inline constexpr Thinning rough_thinning{.keep = 4, .buckets = 2};

// Windows. Their joints are refined twice, so each holds many changes.

inline constexpr Index changes_per_window = 24;
inline constexpr Index least_window = 16384;
inline constexpr Index changes_beside_joint = 2;

}  // namespace seam::detail::tuning
