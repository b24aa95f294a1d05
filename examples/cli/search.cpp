#include "search.hpp"

#include <array>
#include <chrono>
#include <seam/seam.hpp>
#include <utility>
#include <variant>

#include "read/text/text.hpp"

namespace cli {
namespace {

using GammaLoss = seam::Glm<seam::Gamma, seam::LogLink>;
using NegbinLoss = seam::Glm<seam::NegativeBinomial, seam::LogLink>;
/// The paper's methods step along a sum of the rows' smooth losses, which only the first kind is.
using SmoothLoss = std::variant<seam::Logistic, seam::Poisson, seam::Linear, seam::Lasso, seam::Probit, GammaLoss,
                                NegbinLoss, seam::RobustLinear>;
using OtherLoss =
    std::variant<seam::MultiLinear, seam::MeanVar, seam::Var, seam::Rank, seam::Quantile, seam::Joinpoint>;
using AnyLoss = std::variant<SmoothLoss, OtherLoss>;
using AnyMethod = std::variant<seam::Fast, seam::Exact, seam::Pelt, seam::SeN, seam::SeGD>;

AnyLoss loss_named(const std::string& name, const Series& series, const Settings& settings) {
  if (name == "logistic") return seam::Logistic{};
  if (name == "probit") return seam::Probit{};
  if (name == "poisson") return seam::Poisson{};
  if (name == "negbin") return settings.shape ? NegbinLoss{seam::NegativeBinomial(*settings.shape)} : NegbinLoss{};
  if (name == "gamma") return GammaLoss{};
  if (name == "linear" && series.input().roles.responses.size() > 1) return seam::MultiLinear{};
  if (name == "linear") return seam::Linear{};
  if (name == "huber") return seam::RobustLinear{};
  if (name == "quantile") return seam::Quantile(settings.quantile.value_or(0.5));
  if (name == "rank") return seam::Rank{};
  if (name == "joinpoint") return seam::Joinpoint{};
  if (name == "meanvar") return seam::MeanVar{};
  if (name == "variance") return seam::Var{};
  return seam::Lasso{};
}

AnyMethod method_named(const std::string& name) {
  if (name == "exact") return seam::Exact{};
  if (name == "pelt") return seam::Pelt{};
  if (name == "sen") return seam::SeN{};
  if (name == "segd") return seam::SeGD{};
  return seam::Fast{};
}

seam::Penalty penalty_of(const Settings& settings) {
  if (const double* number = std::get_if<double>(&settings.penalty)) return *number;
  const auto& name = std::get<std::string>(settings.penalty);
  if (name.empty()) return {};
  if (name == "mbic") return seam::Criterion::mbic;
  return name == "mdl" ? seam::Criterion::mdl : seam::Criterion::bic;
}

seam::Data data_of(const Series& series) {
  const Roles& roles = series.input().roles;
  seam::Data data(series.x(), series.y());
  if (roles.weights) data.set_weights(series.values(*roles.weights));
  if (roles.offset) data.set_offset(series.values(*roles.offset));
  if (roles.exposure) data.set_exposure(series.values(*roles.exposure));
  if (roles.trials) data.set_trials(series.values(*roles.trials));
  if (!series.times().empty()) data.set_times(series.times());
  if (!roles.shared.empty()) data.set_shared(series.shared());
  if (const std::optional<Cycle>& cycle = series.cycle()) data.set_cycle(cycle->period, cycle->phases);
  return data;
}

template <class Work>
auto timed(double& seconds, Work work) {
  const auto start = std::chrono::steady_clock::now();
  auto result = work();
  seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return result;
}

template <class Work>
void visit_pair(Work work, const AnyLoss& loss, const AnyMethod& method, const std::string& model) {
  const auto checked = [&]<class Kind, class M>(const Kind& kind, const M& chosen) {
    if constexpr (std::same_as<Kind, OtherLoss> && (std::same_as<M, seam::SeN> || std::same_as<M, seam::SeGD>)) {
      throw Refusal("--method sen and segd step along a smooth loss of one response, row by row, and --model ", model,
                    model == "linear" ? " with several" : "", " has none; use fast, exact or pelt");
    } else {
      std::visit([&](const auto& named) { work(named, chosen); }, kind);
    }
  };
  std::visit(checked, loss, method);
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
                        .threads = threads,
                        .trend = settings.trend,
                        .outliers = settings.outliers,
                        .long_run = settings.long_run,
                        .lags = settings.lags,
                        .season = settings.season};
  if (settings.confidence || settings.plot || !settings.json) options.confidence = settings.level();
  const auto report_between = [&](double from, double to) {
    options.progress = [&progress, from, to](double share) {
      progress(from + share * (to - from));
      return true;
    };
  };

  Findings found{.best = {}, .path = {}, .model = settings.model};
  const AnyMethod method = method_named(settings.method);
  const auto detect = [&](const auto& loss, const auto& chosen) {
    seam::Data data = data_of(series);
    found.best = timed(found.seconds, [&] { return seam::detect(std::move(data), loss, options, chosen); });
  };
  report_between(0, 1 / searches);
  if (settings.automatic()) {
    std::visit([&](const auto& chosen) { detect(seam::Auto{}, chosen); }, method);
    constexpr std::array names{"linear", "meanvar", "poisson", "logistic", "linear"};
    found.model = names.at(static_cast<std::size_t>(found.best.choice->loss));
    options = found.best.choice->options;
  } else {
    visit_pair(detect, loss_named(found.model, series, settings), method, found.model);
  }
  found.trend = options.trend;
  found.season = options.season;
  found.names = series.names(options.trend || found.model == "joinpoint");
  found.shared_names = series.shared_names(options.season);

  const auto trace_path = [&](const auto& loss, const auto& chosen) {
    seam::Data data = data_of(series);
    found.path = timed(found.seconds, [&] {
      return seam::penalty_path(std::move(data), loss, settings.path->front(), settings.path->back(), options, chosen);
    });
  };
  report_between(1 / searches, 1);
  if (settings.path) visit_pair(trace_path, loss_named(found.model, series, settings), method, found.model);
  return found;
}

}  // namespace

Findings search(const Series& series, const Settings& settings, int threads,
                const std::function<void(double)>& progress) {
  try {
    return run(series, settings, threads, progress);
  } catch (const seam::BadValue& bad) {
    // The reader lets only finite numbers through, so the fault is in no predictor or offset.
    const Input& input = series.input();
    std::size_t column = input.roles.responses.at(static_cast<std::size_t>(bad.column));
    if (bad.in == seam::BadValue::In::weights) column = input.roles.weights.value_or(0);
    if (bad.in == seam::BadValue::In::exposure) column = input.roles.exposure.value_or(0);
    if (bad.in == seam::BadValue::In::trials) column = input.roles.trials.value_or(0);
    throw Refusal(input.sheet.place(series.sheet_row(bad.row), input.sheet.column(column)), ": the value ",
                  bad.problem);
  } catch (const seam::Error& error) {
    const bool overflows = std::string_view(error.what()).find("overflows") != std::string_view::npos;
    if (!overflows || !settings.offset) throw;
    throw Refusal(error.what(), ", or give --exposure in place of --offset if its log was not taken");
  }
}

}  // namespace cli
