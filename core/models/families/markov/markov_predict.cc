#include <Eigen/Core>

#include "core/models/families/markov/markov_model.h"

namespace jobcast {
namespace {

// Bounded, so that a prediction allocates no matrix.
using Matrix =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor, kClasses, kClasses>;

Matrix MatrixOf(const std::vector<double>& values, Eigen::Index rows) {
  return Eigen::Map<const Matrix>(values.data(), rows,
                                  static_cast<Eigen::Index>(values.size()) / rows);
}

Matrix Product(const Matrix& left, const Matrix& right) { return left.lazyProduct(right); }

Matrix Power(Matrix square, uint32_t exponent) {
  Matrix power = Matrix::Identity(square.rows(), square.cols());
  for (; exponent > 0; exponent /= 2) {
    if (exponent % 2 == 1) power = Product(power, square);
    square = Product(square, square);
  }
  return power;
}

}  // namespace

// An adjustment is not fed back, so the chains run apart up to the last step, which is coupled.
std::optional<NextJob> MarkovModel::Predict(const LastJob& last, uint32_t ahead) const {
  const int a = coupling_.size_states;
  const int b = coupling_.runtime_states;
  const Matrix size = MatrixOf(size_.transitions(), a);
  const Matrix runtime = MatrixOf(runtime_.transitions(), b);
  Matrix before = MatrixOf(StartWeights(last), a);
  before /= before.sum();
  if (ahead > 1) {
    before =
        Product(Product(Power(size, ahead - 1).transpose(), before), Power(runtime, ahead - 1));
  }

  Matrix after = Matrix::Zero(a, b);
  for (int j = 0; j < a; ++j) {
    if (before.row(j).sum() == 0) continue;
    for (int n = 0; n < b; ++n) {
      double unadjusted = 0;
      for (int m = 0; m < b; ++m) {
        const double path = before(j, m) * runtime(m, n);
        const double adjusted = path * coupling_.Probability(m, n);
        after(j, n) += adjusted * size(j, j);  // Rule 1.
        after(targets_[(m * b + n) * a + j], n) += adjusted * (1 - size(j, j));
        unadjusted += path - adjusted;
      }
      for (int k = 0; k < a; ++k) after(k, n) += unadjusted * size(j, k);
    }
  }

  NextJob next;
  next.kinds.reserve(after.size());
  for (int k = 0; k < a; ++k) {
    for (int n = 0; n < b; ++n) {
      if (after(k, n) > 0)
        next.kinds.push_back({size_.class_of(k), runtime_.class_of(n), after(k, n)});
    }
  }
  return next;
}

}  // namespace jobcast
