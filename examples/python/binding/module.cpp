// The extension module. _baseline.pyi describes it.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <atomic>
#include <future>
#include <seam/seam.hpp>
#include <thread>

#include "frame.hpp"
#include "options.hpp"
#include "read/text/text.hpp"
#include "show/json.hpp"
#include "show/words.hpp"

namespace binding {
namespace {

namespace nb = nanobind;
using Numbers = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Columns = std::vector<Cells*>;

std::vector<double> copy_of(const Numbers& numbers) { return {numbers.data(), numbers.data() + numbers.size()}; }

/// Each is made for one call, which may take its contents.
std::vector<Cells> taken(const Columns& columns) {
  std::vector<Cells> all;
  for (Cells* const cells : columns) all.push_back(std::move(*cells));
  return all;
}

/// `min_size`, or `dispersion="long-run"`.
std::string as_keyword(const seam::Remedy& option) {
  const bool bare = option.value.starts_with('"') || cli::parse_number(option.value, cli::Decimal::point);
  const std::string value = bare ? option.value : '"' + option.value + '"';
  return '`' + std::string(option.option) + (option.value.empty() ? "" : '=' + value) + '`';
}

/// Each option has a list of numbers and words, or None if it was given as True.
cli::Settings settings_of(const std::vector<std::pair<std::string, std::optional<cli::Value>>>& given) {
  cli::Settings settings;
  settings.spell = as_keyword;
  for (const auto& [name, value] : given) {
    const auto option = std::ranges::find(cli::options(), name, &cli::Option::name);
    if (!value && option != cli::options().end() && !option->type.empty() && name != "each")
      throw cli::Refusal(as_keyword({name}), " takes a value, and not True");
    cli::set_option(settings, name, value.value_or(cli::Value()));
  }
  cli::require_compatible(settings);
  return settings;
}

nb::object object_of(const cli::Json& json) {  // NOLINT(misc-no-recursion): a report is a few levels deep
  if (json.is_object()) {
    nb::dict entries;
    for (const auto& [key, value] : json.items()) entries[nb::cast(key)] = object_of(value);
    return entries;
  }
  if (json.is_array()) {
    nb::list items;
    for (const cli::Json& item : json) items.append(object_of(item));
    return items;
  }
  if (json.is_string()) return nb::cast(json.get<std::string>());
  if (json.is_boolean()) return nb::bool_(json.get<bool>());
  if (json.is_number_integer()) return nb::int_(json.get<std::int64_t>());
  if (json.is_number() && std::isfinite(json.get<double>())) return nb::float_(json.get<double>());
  return nb::none();
}

/// What a thread and its caller share. The thread may outlive the call, so it holds nothing of Python's.
struct Job {
  std::atomic<double> share = 0;
  std::atomic<bool> cancelled = false;
  cli::Table table;
  seam::Report report;
  std::optional<seam::Watch> watch;
};

/// Runs the work on a thread of its own, and meanwhile attends to signals and to `progress`. After Ctrl-C it returns at
/// once, and the thread ends at the search's next report.
std::shared_ptr<Job> run(std::function<void(Job&)> work, const nb::handle& progress) {
  auto job = std::make_shared<Job>();
  std::packaged_task<void()> task([job, work = std::move(work)] { work(*job); });
  std::future<void> done = task.get_future();
  std::thread(std::move(task)).detach();
  const auto finished = [&] {
    const nb::gil_scoped_release released;
    return done.wait_for(std::chrono::milliseconds(100)) == std::future_status::ready;
  };
  try {
    while (!finished()) {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      if (!progress.is_none()) progress(job->share.load());
    }
  } catch (...) {
    job->cancelled = true;
    throw;
  }
  done.get();
  return job;
}

/// A view of numbers that `owner` keeps alive.
template <class Number>
nb::object view_of(const Number* data, std::size_t size, const nb::capsule& owner) {
  return nb::ndarray<nb::numpy, const Number, nb::ndim<1>>(data, {size}, owner).cast();
}

/// The values that a response's fit is of, in the series' order. Words and times have been made numbers.
nb::object values_of(const seam::Finding& finding, std::size_t response, const seam::Series& series,
                     const nb::capsule& owner) {
  if (finding.outcome.empty()) {
    const std::vector<double>& values = series.column(finding.responses[response])->values;
    return view_of(values.data(), values.size(), owner);
  }
  const seam::Segmentation& found = finding.segmentation;
  std::vector<double> values(found.fitted.size() > 0 ? static_cast<std::size_t>(series.rows()) : 0,
                             seam::detail::missing);
  for (std::size_t i = 0; i < finding.rows.size() && !values.empty(); ++i) {
    const auto place = static_cast<seam::Index>(response * finding.rows.size() + i);
    values[static_cast<std::size_t>(finding.rows[i])] = found.fitted[place] + found.residuals[place];
  }
  return nb::ndarray<nb::numpy, double, nb::ndim<1>>(values.data(), {values.size()}).cast(nb::rv_policy::copy);
}

/// What predicts new rows, and the settings that read them.
struct Predictor {
  decltype(seam::Finding::predict) predict;
  cli::Settings settings;
};

nb::dict details_of(const seam::Finding& finding, const seam::Series& series, const nb::capsule& owner) {
  nb::dict details;
  std::vector<std::string> sentences;
  for (const std::size_t change : finding.reported)
    sentences.push_back(cli::when_changed(finding, change) + ": " + cli::sentence(finding, change));
  details["sentences"] = sentences;
  std::vector<std::string> warnings;
  for (const seam::Warning& warning : finding.segmentation.warnings)
    warnings.push_back(cli::worded(warning, as_keyword));
  details["warnings"] = warnings;
  details["error"] = cli::worded(finding.error, finding.remedies, as_keyword);
  details["rows"] = view_of(finding.rows.data(), finding.rows.size(), owner);
  const Eigen::VectorXd& fitted = finding.segmentation.fitted;
  details["fitted"] = view_of(fitted.data(), static_cast<std::size_t>(fitted.size()), owner);
  nb::dict values;
  for (std::size_t j = 0; j < finding.responses.size(); ++j)
    values[finding.responses[j].c_str()] = values_of(finding, j, series, owner);
  details["values"] = values;
  details["times"] = nb::none();
  if (const std::shared_ptr<const seam::Variable>& time = finding.time;
      time && time->kind != seam::Variable::Kind::category) {
    const std::vector<double>& numbers = time->clock.empty() ? time->values : time->clock;
    details["times"] = view_of(numbers.data(), numbers.size(), owner);
  }
  details["dated"] = finding.time && (finding.time->kind == seam::Variable::Kind::date || !finding.time->clock.empty());
  return details;
}

/// The first row of each group, by its name.
nb::dict first_rows_of(const cli::Table& table) {
  const seam::Variable& key = *table.series.column(table.request.group_by);
  nb::dict rows;
  for (seam::Index row = 0; row < table.series.rows(); ++row) {
    const auto index = static_cast<std::size_t>(row);
    if (row > 0 && key.values[index] == key.values[index - 1]) continue;
    const nb::str name(key.text(row).c_str());
    if (!rows.contains(name)) rows[name] = row;
  }
  return rows;
}

nb::tuple detect(const Layout& layout, const Columns& columns, const Columns& last, bool many,
                 const nb::handle& progress) {
  const std::shared_ptr<Job> job = run(
      [layout, many, whole = taken(columns), foot = taken(last)](Job& own) mutable {
        own.table = layout.table(std::move(whole), foot);
        if (many) place_within_groups(own.table);
        seam::Request request = own.table.request;
        request.fitted = !many;
        request.progress = [&own](double share) {
          own.share.store(share, std::memory_order_relaxed);
          return !own.cancelled;
        };
        own.report = seam::detect(own.table.series, request);
        cli::add_remarks(own.table, own.report);
      },
      progress);
  const nb::capsule owner(new std::shared_ptr(job),
                          [](void* held) noexcept { delete static_cast<std::shared_ptr<Job>*>(held); });
  nb::list details;
  for (const seam::Finding& finding : job->report.findings) {
    const nb::dict own = details_of(finding, job->table.series, owner);
    if (finding.predict)
      own["predictor"] = Predictor{finding.predict, cli::for_new_rows(layout.settings(), job->table.request, finding)};
    details.append(own);
  }
  // The reader's notes come first.
  std::vector<std::string> notes = job->report.notes;
  std::ranges::copy(cli::worded(job->table.notes, as_keyword), notes.begin());
  return nb::make_tuple(object_of(cli::as_json(job->report, layout.settings())), details, notes,
                        many ? first_rows_of(job->table) : nb::dict());
}

struct Watching {
  Layout layout;
  seam::Watch watch;
  seam::Index rows = 0;

  /// A batch is tried on a copy, so that a fault or Ctrl-C leaves all as it was.
  std::vector<seam::Alarm> push(const Columns& columns) {
    const std::vector<Cells> cells = taken(columns);
    if (cells.at(0).size() <= 1 && !layout.settings().request.each) return take(cells);
    Watching trial = *this;
    std::vector<seam::Alarm> alarms;
    constexpr std::size_t part_rows = 1 << 14;
    for (std::size_t first = 0; first < cells.front().size(); first += part_rows) {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      const nb::gil_scoped_release released;
      std::ranges::move(trial.take(cells, first, part_rows), std::back_inserter(alarms));
    }
    *this = std::move(trial);
    return alarms;
  }

  std::vector<seam::Alarm> take(const std::vector<Cells>& cells, std::size_t first = 0, std::size_t most = 1) {
    seam::Series series = layout.batch(cells, first, std::min(most, cells.front().size() - first));
    series.place = [before = rows](seam::Index row) { return "row " + std::to_string(before + row); };
    const seam::Watch::News news = watch.push(series, true);
    rows += series.rows();
    return news.alarms;
  }
};

Watching watch_after(const Layout& layout, const Columns& history) {
  const std::shared_ptr<Job> job = run(
      [layout, whole = taken(history)](Job& own) mutable {
        own.watch = cli::watch_after(layout.table(std::move(whole), {}), layout.settings());
      },
      nb::none());
  return {layout, std::move(job->watch).value()};
}

bool has_avx2() {
#if defined(__x86_64__) && defined(__GNUC__)
  return static_cast<bool>(__builtin_cpu_supports("avx2")) && static_cast<bool>(__builtin_cpu_supports("fma"));
#else
  return false;
#endif
}

void define(nb::module_& module) {
  nb::register_exception_translator([](const std::exception_ptr& thrown, void* /*payload*/) {
    try {
      std::rethrow_exception(thrown);
    } catch (const seam::Error& error) {
      PyErr_SetString(PyExc_ValueError, cli::worded(error.what(), error.remedies, as_keyword).c_str());
    }
  });
  module.attr("version") = seam::detail::message(SEAM_VERSION_MAJOR, ".", SEAM_VERSION_MINOR, ".", SEAM_VERSION_PATCH);
  module.attr("rows_surveyed") = cli::rows_surveyed;
  std::vector<std::string> option_names;
  for (const cli::Option& option : cli::options()) option_names.emplace_back(option.name);
  module.attr("options") = option_names;
  module.def("has_avx2", has_avx2);
  nb::class_<Cells>(module, "Cells")
      .def_static("numbers",
                  [](const Numbers& values, bool times) {
                    return Cells{times ? Cells::Type::times : Cells::Type::numbers, copy_of(values)};
                  })
      .def_static("dates",
                  [](const Numbers& days, const Numbers& clock) {
                    return Cells{Cells::Type::dates, copy_of(days), copy_of(clock)};
                  })
      .def_static("words", [](std::vector<std::string> words, bool levels) {
        return Cells{.type = levels ? Cells::Type::levels : Cells::Type::words, .words = std::move(words)};
      });
  nb::class_<cli::Settings>(module, "Settings").def(nb::new_(&settings_of));
  nb::class_<Layout>(module, "Layout")
      .def("__init__", [](Layout* self, const std::vector<std::string>& names, const Columns& first,
                          const cli::Settings& settings) { new (self) Layout(names, taken(first), settings); })
      .def("wanted", &Layout::wanted)
      .def("timing", &Layout::timing)
      .def("detect", detect, nb::arg("columns"), nb::arg("last"), nb::arg("many"), nb::arg("progress").none())
      .def("watch", [](const Layout& layout) { return Watching{layout, layout.watch()}; })
      .def("watch_after", watch_after)
      .def("restore", [](const Layout& layout, const nb::bytes& state, seam::Index rows) {
        return Watching{layout, layout.watch(std::string_view(state.c_str(), state.size())), rows};
      });
  nb::class_<Predictor>(module, "Predictor")
      .def_ro("settings", &Predictor::settings)
      .def("predict", [](const Predictor& self, const Layout& layout, const Columns& columns) {
        std::vector<double> numbers;
        for (const seam::Prediction& one : self.predict(layout.table(taken(columns), {}).series))
          numbers.insert(numbers.end(), {one.value, one.low, one.high, one.row_low, one.row_high});
        return nb::ndarray<nb::numpy, double, nb::ndim<2>>(numbers.data(), {numbers.size() / 5, 5})
            .cast(nb::rv_policy::copy);
      });
  nb::class_<Watching>(module, "Watching")
      .def("push",
           [](Watching& self, const Columns& columns) {
             nb::list alarms;
             for (const seam::Alarm& alarm : self.push(columns)) alarms.append(object_of(cli::as_json(alarm)));
             return alarms;
           })

      .def("save",
           [](const Watching& self) {
             const std::string state = self.watch.save();
             return nb::bytes(state.data(), state.size());
           })
      .def_ro("rows", &Watching::rows)
      .def("skipped", [](const Watching& self) { return self.watch.skipped(); })
      .def("notes", [](const Watching& self) { return self.watch.notes(); });
}

}  // namespace
}  // namespace binding

// The indirection puts the module's name in place before it is pasted into others.
#define SEAM_DEFINE_MODULE(name) NB_MODULE(name, module)
SEAM_DEFINE_MODULE(SEAM_MODULE) { binding::define(module); }  // NOLINT
