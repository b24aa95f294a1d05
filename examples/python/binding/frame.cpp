#include "frame.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <set>
#include <utility>

#include "read/text/text.hpp"

namespace binding {
namespace {

cli::ColumnSurvey survey_of_dates(const Cells& cells) {
  cli::ColumnSurvey survey{.kind = cli::Kind::date};
  std::set<double> distinct;
  for (std::size_t row = 0; row < cells.size(); ++row) {
    if (std::isnan(cells.numbers[row])) continue;
    if (distinct.empty()) survey.first = cells.text(row);
    distinct.insert(cells.numbers[row]);
  }
  survey.distinct = distinct.size();
  survey.empty = distinct.empty();
  return survey;
}

cli::ColumnSurvey survey_of(const std::string& name, const Cells& cells, std::optional<cli::Decimal> decimal) {
  if (cells.type == Cells::Type::dates) return survey_of_dates(cells);
  std::vector<std::string> texts(cells.words.size());
  for (std::size_t row = 0; row < texts.size(); ++row) texts[row] = cells.text(row);
  cli::ColumnSurvey survey =
      texts.empty() ? cli::survey_numbers(name, cells.numbers) : cli::survey_cells(name, texts, decimal);
  if (cells.type == Cells::Type::times) survey.clock = survey.surely_time = true;
  if (cells.type == Cells::Type::levels && survey.kind != cli::Kind::date)
    survey = {.kind = cli::Kind::text, .empty = survey.empty, .first = survey.first};
  return survey;
}

/// The row of these columns that lies so far before their end, as a line of quoted cells.
std::string line_of(const std::vector<Cells>& columns, std::size_t from_the_end) {
  std::string line;
  for (const Cells& column : columns) {
    std::string cell = column.text(column.size() - from_the_end);
    std::erase(cell, '"');
    line += '"' + (cell.empty() ? "NA" : cell) + "\",";
  }
  return line;
}

}  // namespace

std::string Cells::text(std::size_t row) const {
  if (numbers.empty()) return std::string(cli::trim(words[row]));
  if (std::isnan(numbers[row])) return "";
  if (type == Type::dates) return seam::detail::iso_date(clock.empty() ? numbers[row] : clock[row]);
  const bool whole = std::abs(numbers[row]) < 1e15 && numbers[row] == std::floor(numbers[row]);
  return whole ? std::to_string(std::llround(numbers[row])) : seam::detail::exactly(numbers[row]);
}

Layout::Layout(const std::vector<std::string>& names, const std::vector<Cells>& first, cli::Settings settings)
    : settings_(std::move(settings)) {
  header_.line = 1;
  header_.origin = "the table";
  header_.set_names(names);
  for (std::size_t j = 0; j < names.size(); ++j)
    surveys_.push_back(survey_of(names[j], first.at(j), settings_.decimal));
  picks_ = cli::pick_columns(header_, surveys_, settings_, notes_);
}

std::vector<std::size_t> Layout::wanted() const {
  std::vector<std::size_t> places;
  for (const cli::Column& column : picks_.columns) places.push_back(column.index());
  return places;
}

std::vector<std::size_t> Layout::timing() const {
  std::vector<std::size_t> places = picks_.label.empty() ? picks_.order : picks_.label;
  for (std::size_t& place : places) place = picks_.columns[place].index();
  return places;
}

cli::Table Layout::table(std::vector<Cells> columns, const std::vector<Cells>& last) const {
  const std::size_t rows = columns.at(0).size();
  if (rows == 0) throw cli::Refusal("there are no rows");
  cli::Picks picks = picks_;
  const std::vector<std::size_t> when = picks.label.empty() ? picks.order : picks.label;
  std::optional<seam::Variable> dates;
  for (std::size_t j = 0; j < picks.columns.size(); ++j) {
    Cells& cells = columns.at(j);
    cli::Column& column = picks.columns[j];
    const bool only_says_when = when == std::vector{j} && !picks.is_key(j) && j != picks.response &&
                                std::ranges::count(picks.predictors, j) == 0 &&
                                (picks.order == when || std::ranges::count(picks.order, j) == 0);
    if (cells.type == Cells::Type::dates && only_says_when) {
      dates = {.name = column.name(),
               .kind = seam::Variable::Kind::date,
               .values = std::move(cells.numbers),
               .clock = std::move(cells.clock)};
    } else if (column.numeric() && cells.type <= Cells::Type::times) {
      column.assign(cells.numbers);
    } else {
      for (std::size_t row = 0; row < rows; ++row) column.add(cells.text(row));
    }
    cells = {};
  }

  cli::Table table{.notes = notes_};
  const auto sheet = std::make_shared<cli::Sheet>(std::move(picks.columns), rows,
                                                  [&](std::size_t row) { return line_of(last, rows - row); });
  if (!last.empty()) cli::drop_summary_rows(*sheet, picks, header_, surveys_, table.notes);
  if (dates) {
    dates->values.resize(sheet->rows());
    dates->clock.resize(std::min(dates->clock.size(), sheet->rows()));
    table.series.add(std::move(*dates));
  }
  cli::tabulate(sheet, std::move(picks), surveys_, settings_, table);
  return table;
}

seam::Watch Layout::watch(std::optional<std::string_view> state) const {
  seam::Request request = picks_.request;
  request.time.clear();
  const double every = settings_.rows_for_a_false_alarm();
  return state ? seam::Watch::restore(*state, request, every) : seam::Watch(request, every);
}

seam::Series Layout::batch(const std::vector<Cells>& columns, std::size_t first, std::size_t count) {
  std::vector<cli::BatchColumn> parts;
  for (const Cells& cells : columns) {
    const auto part = [&](const std::vector<double>& all) {
      return all.empty() ? std::span<const double>() : std::span(all).subspan(first, count);
    };
    parts.push_back({[&cells, first](std::size_t row) { return cells.text(first + row); }, part(cells.numbers),
                     cells.type == Cells::Type::dates, part(cells.clock)});
  }
  return cli::batch_of(parts, count, picks_, settings_);
}

void place_within_groups(cli::Table& table) {
  std::map<double, seam::Index> counts;
  std::vector<seam::Index> places;
  for (const double group : table.series.column(table.request.group_by)->values)
    places.push_back(std::isnan(group) ? 0 : counts[group]++);
  table.series.place = [places = std::move(places)](seam::Index row) {
    return "row " + std::to_string(places[static_cast<std::size_t>(row)]) + " of the series";
  };
}

}  // namespace binding
