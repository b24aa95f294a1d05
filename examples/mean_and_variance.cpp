// A loss that is no function of x'θ: the mean changes at row 200, and the spread at row 400.
#include "mean_and_variance.hpp"

#include <iostream>

int main() {
  Eigen::VectorXd y(600);
  for (int row = 0; row < 600; ++row) y[row] = (row < 200 ? 0 : 3) + (row < 400 ? 1 : 5) * std::sin(row * row);
  const Eigen::MatrixXd no_predictors(600, 0);
  for (const seam::Segment& s : seam::detect(no_predictors, y, MeanAndVariance{}).segments) {
    std::cout << "rows " << s.begin << " to " << s.end << ": mean " << s.coefficients[0] << ", standard deviation "
              << std::exp(s.coefficients[1]) << '\n';
  }
}
