#include "search.hpp"

#include <chrono>
#include <seam/seam.hpp>
#include <utility>
#include <variant>

#include "read/text/text.hpp"

namespace cli {
namespace {

using AnyLoss = std::variant<seam::Logistic, seam::Poisson, seam::Linear, seam::Lasso>;
using AnyMethod = std::variant<seam::Fast, seam::Pelt, seam::SeN, seam::SeGD>;

AnyLoss loss_named(const std::string& name) {
  if (name == "logistic") return seam::Logistic{};
  if (name == "poisson") return seam::Poisson{};
  if (name == "linear") return seam::Linear{};
  return seam::Lasso{};
}

AnyMethod method_named(const std::string& name) {
  if (name == "pelt") return seam::Pelt{};
  if (name == "sen") return seam::SeN{};
  if (name == "segd") return seam::SeGD{};
  return seam::Fast{};
}

seam::Penalty penalty_of(const Settings& settings) {
  if (const double* number = std::get_if<double>(&settings.penalty)) return *number;
  const auto& name = std::get<std::string>(settings.penalty);
  if (name == "mbic") return seam::Criterion::mbic;
  return name == "mdl" ? seam::Criterion::mdl : seam::Criterion::bic;
}

seam::Data data_of(const Series& series) {
  const Roles& roles = series.input().roles;
  seam::Data data(series.x(), series.values(roles.response));
  if (roles.weights) data.set_weights(series.values(*roles.weights));
  if (roles.offset) data.set_offset(series.values(*roles.offset));
  return data;
}

template <class Work>
auto timed(double& seconds, Work work) {
  const auto start = std::chrono::steady_clock::now();
  auto result = work();
  seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return result;
}

Findings run(const Series& series, const Settings& settings, int threads, const std::function<void(double)>& progress) {
  // A path takes about this many searches.
  const double searches = settings.path ? 10 : 1;
  seam::Options options{.penalty = penalty_of(settings),
                        .min_segment = settings.min_segment,
                        .changes = settings.changes,
                        .dispersion = settings.dispersion,
                        .cuts = series.cuts(),
                        .fitted = settings.plot.has_value(),
                        .threads = threads};
  if (settings.confidence || settings.plot || !settings.json) options.confidence = settings.level();
  const auto report_between = [&](double from, double to) {
    options.progress = [&progress, from, to](double share) {
      progress(from + share * (to - from));
      return true;
    };
  };

  Findings found;
  const auto solve = [&](const auto& loss, const auto& method) {
    seam::Data data = data_of(series);
    report_between(0, 1 / searches);
    found.best = timed(found.seconds, [&] { return seam::detect(std::move(data), loss, options, method); });
    if (!settings.path) return;
    data = data_of(series);
    report_between(1 / searches, 1);
    found.path = timed(found.seconds, [&] {
      return seam::penalty_path(std::move(data), loss, settings.path->front(), settings.path->back(), options, method);
    });
  };
  std::visit(solve, loss_named(settings.model), method_named(settings.method));
  return found;
}

}  // namespace

Findings search(const Series& series, const Settings& settings, int threads,
                const std::function<void(double)>& progress) {
  try {
    return run(series, settings, threads, progress);
  } catch (const seam::BadValue& bad) {
    // The reader lets only finite numbers through, so the fault is in a response or a weight.
    const Input& input = series.input();
    const std::size_t column =
        bad.in == seam::BadValue::In::weights ? input.roles.weights.value_or(0) : input.roles.response;
    throw Refusal(input.sheet.place(series.sheet_row(bad.row), input.sheet.column(column)), ": the value ",
                  bad.problem);
  }
}

}  // namespace cli
