#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "seam/detail/choose/response.hpp"
#include "seam/detail/monitor/alarms.hpp"
#include "seam/detail/monitor/detector/general.hpp"
#include "seam/detail/monitor/habits.hpp"
#include "seam/detail/monitor/routine.hpp"

namespace seam::detail {

inline constexpr double usual_false_alarm_every = 1e5;

/// What `Auto` does for a stream. Only the programs that use it compile it.
struct Chooser {
  /// The loss that suits some rows. It is asked again whenever a later response shows it to be wrong.
  AnyLoss (*guess)(Rows rows, const double* later);
  /// All that it can give.
  std::vector<AnyLoss> (*losses)();
  History (*search)(Rows rows);
};

/// Outcomes of 0 or 1, counts or measurements.
template <class Lazy>
AnyLoss guess_loss(Rows rows, const double* later) {
  if (largest_size(rows.offset.column()) == 0) rows.offset = {};
  const AnyLoss poisson = AnyLoss::of(DependsOn<Poisson, Lazy>{});
  Spec::Model model = largest_size(rows.y.column()) == 0 ? Spec::Model::logistic : model_for(rows, poisson);
  if (later != nullptr)
    model = *later >= 0 && *later == std::floor(*later) ? Spec::Model::poisson : Spec::Model::linear;
  if (model == Spec::Model::logistic) return AnyLoss::of(DependsOn<Logistic, Lazy>{});
  return model == Spec::Model::poisson ? poisson : AnyLoss::of(DependsOn<Linear, Lazy>{});
}

template <class Lazy>
const Chooser* chooser() {
  static constexpr Chooser functions{
      guess_loss<Lazy>,
      [] {
        return std::vector{AnyLoss::of(DependsOn<Linear, Lazy>{}), AnyLoss::of(DependsOn<Poisson, Lazy>{}),
                           AnyLoss::of(DependsOn<Logistic, Lazy>{})};
      },
      [](Rows rows) { return choose_history(std::move(rows), DependsOn<Fast, Lazy>{}); }};
  return &functions;
}

/// One stream, from the user's values to alarms: it checks each row, gives it its terms, and hands it to a detector.
class Stream {
 public:
  /// A loss, or else a way to guess one.
  struct Setup {
    std::optional<AnyLoss> loss{};
    std::optional<AnyGeneralLoss> general{};
    const Chooser* chooser = nullptr;
    Baseline baseline{};
  };

  Stream(Setup setup, const double& false_alarm_every)
      : setup_(std::move(setup)),
        false_alarm_every_(false_alarm_every),
        guessed_(setup_.chooser != nullptr),
        routine_(false_alarm_every / monitoring::routine_rate) {
    require_within("the number of rows for each false alarm", false_alarm_every, 20, 1e15);
  }

  /// `chooser` serves if a later value shows the history's loss to be wrong.
  Stream(const History& history, const double& false_alarm_every, const Chooser* chooser)
      : Stream(Setup{.chooser = chooser}, false_alarm_every) {
    const Index size = history.noise.x.cols();
    require(history.noise.count >= first_rows_for(size), "the history has ", history.noise.count,
            " rows in use; a monitor needs at least ", first_rows_for(size), " to learn the noise");
    guessed_ = history.guessed;
    go_on_from(history);
    for (const double y : history.values.column()) remember(setup_.baseline.restore(y));
  }

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index skipped() const { return skipped_; }
  /// The least and the greatest response so far.
  [[nodiscard]] std::array<double, 2> range() const { return range_; }
  [[nodiscard]] bool learning() const { return !detector_ || !detector_->loss(); }

  /// The positions at which a later alarm may say that its change began: all from the first on, and those listed.
  [[nodiscard]] std::pair<Index, Positions> open_positions() const {
    if (!detector_ || detector_->recent().size() == 0) return {rows_, {}};
    return {detector_->recent()[0].position, merged({detector_->candidates(), {drift_.position()}, {routine_.held()}})};
  }

  void let_time_pass(Index steps) { time_ += to_double(steps); }

  void skip() {
    ++rows_;
    ++skipped_;
    cycle_.add(missing);
    routine_.add(missing);
    time_ += 1;
  }

  /// The default `time` is one step on from the last. A row that is refused changes nothing.
  std::optional<Alarm> push(Reading row, const double& time = missing) {
    if (!has_values(row)) return skip(), std::nullopt;
    const double now = is_nan(time) ? time_ + 1 : time;
    std::optional<Alarm> alarm;
    if (row.weight > 0) {
      if (guessed_ && !learning() && !suits_guess(row.y)) guess_again(row.y);
      const Reading given = row;
      add_terms(row, now);
      std::optional<Shift> shift = setup_.general ? take_general(row) : take(row);
      columns_ = size_of(given.x);
      has_offset_ = has_offset_ || given.offset != 0;
      plain_ = plain_ && columns_ == 1 && given.x.front() == 1 && given.weight == 1 && !has_offset_;
      const bool outage = remember(given.y) && !learning() && !dark_;
      if (outage && !shift) shift = detector_->cut(Outage::rows);
      alarm = shift ? alarm_for(std::move(*shift)) : alarm_for_drift(row);
      dark_ = given.y == 0 && (alarm ? alarm->after == 0 : dark_);
      if (!setup_.general) alarm = if_news(std::move(alarm), row);
    } else {
      routine_.add(missing);
    }
    ++rows_;
    time_ = now;
    if (cycle_.added() == Cycle::longest / 4 || cycle_.added() == Cycle::longest) look_for_seasons();
    return alarm;
  }

  /// It must have been made with the setup of the stream that was saved.
  void keep(Archive& archive) {
    archive.expect("false_alarm_every", exactly(false_alarm_every_));
    archive.expect("model", setup_.general ? "general" : "");
    std::vector<AnyLoss> losses = setup_.chooser != nullptr ? setup_.chooser->losses() : std::vector<AnyLoss>();
    if (setup_.loss) losses.push_back(*setup_.loss);
    keep_loss(archive, setup_.loss, losses);
    archive(guessed_, setup_.baseline, columns_, rows_, skipped_, begin_, first_level_, time_, range_, has_offset_,
            plain_, dark_, cycle_, drift_, outage_, routine_);
    require(guessed_ ? setup_.chooser != nullptr : setup_.loss || setup_.general,
            "the state was saved under another loss", Remedy{"model"});
    if (archive.holds(detector_.has_value()))
      (detector_ ? *detector_ : detector_.emplace(1, false_alarm_every_)).keep(archive, losses);
    if (archive.holds(general_.has_value()))
      archive(general_ ? *general_ : general_.emplace(setup_.general.value(), columns_, false_alarm_every_));
  }

 private:
  /// Returns false if a value is missing, and throws if one is bad.
  [[nodiscard]] bool has_values(const Reading& row) const {
    using In = BadValue::In;
    require(columns_ < 0 || size_of(row.x) == columns_, "x has ", row.x.size(), " values, but the rows before had ",
            columns_);
    require(size_of(row.x) <= monitoring::most_coefficients, "x has ", row.x.size(),
            " values, and a monitor's limit is ", monitoring::most_coefficients);
    require(!row.x.empty() || setup_.general, "x has no values; a 1 watches the mean");
    bool complete = true;
    const auto check = [&](const double& value, In in, Index column) {
      if (is_nan(value)) {
        complete = false;
      } else if (!is_finite(value) || std::abs(value) > monitoring::largest_value) {
        reject(in, rows_, column, value, "every value must be finite, and at most 1e100 in size");
      }
    };
    for (Index j = 0; j < size_of(row.x); ++j) check(row.x[to_size(j)], In::x, j);
    check(row.y, In::y, 0);
    check(row.weight, In::weights, 0);
    check(row.offset, In::offset, 0);
    if (!complete) return false;
    if (row.weight < 0) reject(In::weights, rows_, 0, row.weight, "weights must be 0 or more");
    if (setup_.general && row.offset != 0) reject(In::offset, rows_, 0, row.offset, "a general loss takes no offset");
    if (setup_.baseline.log && setup_.baseline.least_logged == 0 && row.y <= 0)
      reject(In::y, rows_, 0, row.y, "the log scale needs values above 0");
    if (const std::string need = setup_.loss && !guessed_ ? setup_.loss->check(row.y) : ""; !need.empty())
      reject(In::y, rows_, 0, row.y, need);
    return true;
  }

  void add_terms(Reading& row, double time) {
    row.position = rows_;
    row.offset +=
        setup_.baseline.effect(setup_.baseline.last_learnt ? to_double(rows_ - *setup_.baseline.last_learnt) : time);
    row.y = setup_.baseline.transform(row.y);
    if (!setup_.baseline.trend) return;
    with_trend_.assign(row.x.begin(), row.x.end());
    with_trend_.push_back(time);
    row.x = with_trend_;
  }

  std::optional<Shift> take_general(const Reading& row) {
    if (!general_) general_.emplace(*setup_.general, size_of(row.x), false_alarm_every_);
    return general_->push(row);
  }

  std::optional<Shift> take(const Reading& row) {
    if (!detector_) detector_.emplace(size_of(row.x), false_alarm_every_);
    std::optional<Shift> shift = detector_->push(row);
    if (!detector_->loss() && detector_->recent().size() == first_rows_for(size_of(row.x))) {
      const Rows rows = detector_->recent().rows();
      detector_->learn(setup_.loss ? *setup_.loss : setup_.chooser->guess(rows, nullptr), rows);
    }
    return shift;
  }

  /// Counts that have seasons keep their loss beside a fraction, since a new loss would lose the seasons.
  [[nodiscard]] bool suits_guess(double y) const {
    const AnyLoss& loss = *detector_->loss();
    return loss.in_noise_units() || ((y == std::floor(y) || !setup_.baseline.seasons.empty()) && loss.check(y).empty());
  }

  /// Starts again from the present segment's rows, with a loss that also suits `y`. Seasons belong to the old loss's
  /// scale, and count as noise from here on.
  void guess_again(const double& y) {
    const RecentRows old = detector_->recent();
    detector_.emplace(size_of(old[0].x), false_alarm_every_);
    for (Index i = begin_ > 0 ? old.index_of(begin_) : 0; i < old.size(); ++i) {
      Reading row = old[i];
      if (!setup_.baseline.seasons.empty()) row.offset = 0;
      detector_->push(row);
    }
    setup_.loss.reset();
    if (!setup_.baseline.seasons.empty()) routine_ = Routine(false_alarm_every_ / monitoring::routine_rate);
    setup_.baseline = {.trend = setup_.baseline.trend};
    if (detector_->recent().size() < first_rows_for(size_of(old[0].x))) return;
    const Rows rows = detector_->recent().rows();
    detector_->learn(setup_.chooser->guess(rows, &y), rows);
  }

  /// Returns whether an outage has begun.
  bool remember(double y) {
    range_ = {(std::min)(range_[0], y), (std::max)(range_[1], y)};
    cycle_.add(y);
    return outage_.add(y);
  }

  /// The history's rows are the last that the stream has taken.
  void go_on_from(const History& history) {
    const Index size = history.noise.x.cols();
    setup_.loss = history.loss;
    setup_.baseline = history.baseline;
    columns_ = size - (setup_.baseline.trend ? 1 : 0);
    detector_.emplace(size, false_alarm_every_).learn(history.loss, history.noise);
    detector_->learn_level(history.segment, rows_);
    drift_ = Drift({least_of(history.values.column()), greatest_of(history.values.column())});
    routine_ = Routine(false_alarm_every_ / monitoring::routine_rate);
    for (Index row = 0; row < size_of(history.values.column()); ++row)
      routine_.add(without_offset(history.loss, history.values[row], history.offsets[row]), detector_->deviation());
  }

  /// A level whose noise has a memory searches its own rows, and takes up any season that they show.
  void look_for_seasons() {
    const Baseline& baseline = setup_.baseline;
    if (!guessed_ || !plain_ || learning() || baseline.trend ||
        (baseline.seasons.empty() ? detector_->memory() < monitoring::seasonal_memory : !baseline.last_learnt))
      return;
    std::vector<double> values = cycle_.values();
    const Index count = size_of(values);
    if (is_nan(values.back()) || cycle_.repeats()) return;
    Rows rows{.count = count, .x = Columns::all(count, 1, 1)};
    // A value that is missing counts as the next one.
    for (Index row = count - 2; row >= 0; --row) {
      if (is_nan(values[to_size(row)])) values[to_size(row)] = values[to_size(row + 1)];
    }
    rows.y = Columns::of(values);
    const History history = setup_.chooser->search(std::move(rows));
    if (history.baseline.seasons.empty() || history.baseline.trend) return;
    go_on_from(history);
    setup_.baseline.last_learnt = rows_ - 1;
  }

  [[nodiscard]] double level_of(const Reading& row) const {
    return learning() ? row.y - row.offset : without_offset(*detector_->loss(), row.y, row.offset);
  }

  /// A new relation is always news, and so is a rare fall to 0.
  std::optional<Alarm> if_news(std::optional<Alarm> alarm, const Reading& row) {
    if (size_of(row.x) > (setup_.baseline.trend ? 2 : 1) || row.x.front() != 1) return alarm;
    routine_.add(level_of(row), learning() ? 0 : detector_->deviation());
    if (!alarm) return routine_.overdue(rows_ + 1);
    if (alarm->after == 0 && outage_.is_rare()) return routine_.announce(*alarm), alarm;
    const RecentRows& recent = detector_->recent();
    const Index first = recent.index_of(alarm->change_point);
    double sum = 0;
    for (Index i = first; i < recent.size(); ++i) sum += level_of(recent[i]);
    return routine_.judge(std::move(*alarm), sum / to_double(recent.size() - first));
  }

  /// Only a level of measurements can drift so.
  std::optional<Alarm> alarm_for_drift(const Reading& row) {
    if (!detector_ || row.x.size() > 1 || row.x.front() != 1) return std::nullopt;
    const std::optional<Drift::Found> found = drift_.add(row.y - row.offset + setup_.baseline.centre, rows_);
    if (!found || learning() || !detector_->loss()->in_noise_units()) return std::nullopt;
    drift_.restart();
    if (cycle_.repeats()) return std::nullopt;
    Alarm alarm{rows_ + 1,
                found->position,
                setup_.baseline.restore(found->from),
                setup_.baseline.restore(found->to),
                filled(1, found->from - setup_.baseline.centre),
                filled(1, found->to - setup_.baseline.centre)};
    alarm.effect = std::abs(alarm.after - alarm.before);
    return alarm;
  }

  /// There is none if the rows only go on as they were, although a fit could not follow them.
  std::optional<Alarm> alarm_for(Shift shift) {
    drift_.restart();
    Alarm alarm{rows_ + 1, shift.position, missing, missing, std::move(shift.before), std::move(shift.after)};
    const Index begin = std::exchange(begin_, shift.position);
    if (!detector_) return alarm;
    AlarmContext{detector_->recent(), *detector_->loss(), setup_.baseline, range_, has_offset_}.measure(
        begin, first_level_, alarm);
    first_level_ = alarm.after;
    return alarm.effect == 0 || cycle_.repeats() ? std::nullopt : std::optional(std::move(alarm));
  }

  Setup setup_;
  double false_alarm_every_;
  /// Whether the loss was read from the values, so that later ones may show it to be wrong.
  bool guessed_;
  Routine routine_;
  /// The size of x, once a row has shown it.
  Index columns_ = -1;
  std::optional<Detector> detector_;
  std::optional<GradientDetector> general_;
  Index rows_ = 0;
  Index skipped_ = 0;
  /// The position at which the present segment began, and its level then.
  Index begin_ = 0;
  double first_level_ = 0;
  double time_ = 0;
  std::array<double, 2> range_{infinite_cost, -infinite_cost};
  bool has_offset_ = false;
  /// Whether the rows are values alone, and whether a fall to the present run of zeros has been found.
  bool plain_ = true;
  bool dark_ = false;
  Outage outage_;
  Cycle cycle_;
  Drift drift_;
  std::vector<double> with_trend_;
};

}  // namespace seam::detail
