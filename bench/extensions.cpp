// extensions ROWS: what each of the paper's extensions does to SeN and SeGD, as a Markdown table.
#include <iomanip>
#include <iostream>

#include "runner.hpp"

namespace {

struct Score {
  double rand = 0;
  /// How far the objective lies above Pelt's, in penalties.
  double gap = 0;
  double seconds = 0;
};

/// The paper's logistic cells that have large changes, or none.
class Trial {
 public:
  explicit Trial(seam::Index rows) {
    for (int repeat = 0; repeat < 3; ++repeat) {
      for (seam::Design cell : bench::paper_cells(bench::Model::logistic, repeat)) {
        cell.rows = rows;
        if (cell.size != bench::Size::large && cell.changes > 0) continue;
        samples_.push_back(seam::simulate(cell));
        optima_.push_back(bench::run(cell.model, "Pelt", samples_.back()).objective);
      }
    }
  }

  template <class... Parts>
  void print_row(const char* name, const Parts&... parts) {
    std::cout << "| " << name;
    print(score(seam::SeN{}.with(parts...)), plain_seconds_[0]);
    print(score(seam::SeGD{}.with(parts...)), plain_seconds_[1]);
    std::cout << " |" << std::endl;
  }

 private:
  template <class Method>
  [[nodiscard]] Score score(const Method& method) const {
    Score mean;
    const auto count = static_cast<double>(samples_.size());
    for (std::size_t index = 0; index < samples_.size(); ++index) {
      const seam::Simulation& data = samples_[index];
      seam::Segmentation found;
      mean.seconds += bench::seconds_of([&] { found = seam::detect(data.x, data.y, seam::Logistic{}, {}, method); });
      mean.rand += seam::rand_index(found.change_points, data.change_points, data.x.rows()) / count;
      mean.gap += (found.objective - optima_[index]) / found.penalty / count;
    }
    return mean;
  }

  /// Time is relative to that of the first row.
  static void print(const Score& mean, double& plain_seconds) {
    if (plain_seconds == 0) plain_seconds = mean.seconds;
    std::cout << std::fixed << std::setprecision(3) << " | " << mean.rand << " | " << mean.gap << " | "
              << std::setprecision(1) << mean.seconds / plain_seconds;
  }

  std::vector<seam::Simulation> samples_;
  std::vector<double> optima_;
  std::array<double, 2> plain_seconds_{};
};

}  // namespace

int main(int count, char** arguments) {
  Trial trial(count > 1 ? std::stol(arguments[1]) : 500);
  std::cout << "| Extension | SeN: Rand | gap | time | SeGD: Rand | gap | time |\n|---|---|---|---|---|---|---|\n";
  trial.print_row("none");
  trial.print_row("`Box{-3, 3}`", seam::Box{-3, 3});
  trial.print_row("`Ball{4}`", seam::Ball{4});
  trial.print_row("`Momentum{0.3}`", seam::Momentum{0.3});
  trial.print_row("`Epochs{2}`", seam::Epochs{2});
  trial.print_row("`Accelerated{}`", seam::Accelerated{});
  trial.print_row("`Backward{}`", seam::Backward{});
  trial.print_row("`PostProcess{}`", seam::PostProcess{});
}
