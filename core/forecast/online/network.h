#pragma once

#include <array>
#include <cstdint>

#include "core/forecast/online/archive.h"
#include "core/forecast/online/numbers.h"

namespace jobcast::forecast {

// A weight beyond this is damage: in a float, a step is too small to move one so large.
inline constexpr float kLargestWeight = 1e8F;

// A small start for weight `index`, the same everywhere, in (-scale, scale).
inline float StartingWeight(size_t index, float scale) {
  return scale * (static_cast<float>(Key(index, 7) % 2001) / 1000 - 1);
}

// The step size after `lessons` lessons. It falls, but not to 0, so as to follow a changing site.
inline float StepSize(float first, uint64_t lessons) {
  return first * (0.1F + 0.9F / (1 + static_cast<float>(lessons) / 4000));
}

// Divides each of N gradients by its recent root mean square (RMSProp). So a step is bounded
// however surprising its outcome, even when thousands of outcomes arrive late and together.
template <size_t N>
class StepScale {
 public:
  StepScale() { mean_square_.fill(0.01F); }

  std::array<float, N> Steps(const std::array<float, N>& gradient, float step_size) {
    std::array<float, N> steps = gradient;
    for (size_t i = 0; i < N; ++i) {
      mean_square_[i] += 0.004F * (steps[i] * steps[i] + 1e-3F - mean_square_[i]);
      steps[i] *= step_size / std::sqrt(mean_square_[i]);
    }
    return steps;
  }

  void Transfer(Archive& archive) { archive.Numbers(mean_square_, 1e-4F); }

 private:
  std::array<float, N> mean_square_;
};

// outputs = inputs x weights, learned by gradient ascent. Inputs that are 0 cost nothing.
template <size_t Inputs, size_t Outputs>
class Layer {
 public:
  using Row = std::array<float, Outputs>;

  explicit Layer(float starting_scale) {
    for (size_t i = 0; i < Inputs; ++i) {
      for (size_t j = 0; j < Outputs; ++j) {
        rows_[i][j] = StartingWeight(i * Outputs + j, starting_scale);
      }
    }
  }

  // The inputs that are not 0.
  struct Active {
    // Adds inputs `first` and up.
    template <size_t N>
    void Add(size_t first, const std::array<float, N>& x) {
      size_t n = count;
      for (size_t i = 0; i < N; ++i) {
        index[n] = static_cast<uint16_t>(first + i);
        value[n] = x[i];
        n += static_cast<size_t>(std::bit_cast<uint32_t>(x[i]) != 0);
      }
      count = n;
    }
    void AddOne(size_t input) { Add<1>(input, {1}); }

    size_t count = 0;
    std::array<uint16_t, Inputs + 1> index;
    std::array<float, Inputs + 1> value;
  };

  Row Apply(const Active& in) const {
    return Combine<Outputs>(
        in.count, [&](size_t i) { return in.value[i]; },
        [&](size_t i) -> const Row& { return rows_[in.index[i]]; });
  }

  // The gradient of one input, from that of the outputs.
  float Back(size_t input, const Row& gradient) const { return Dot(rows_[input], gradient); }

  void Learn(const Active& in, const Row& gradient, float step_size) {
    const Row steps = scale_.Steps(gradient, step_size);
    for (size_t i = 0; i < in.count; ++i) AddScaled(rows_[in.index[i]], in.value[i], steps);
  }

  void Transfer(Archive& archive) {
    for (Row& row : rows_) archive.Numbers(row, -kLargestWeight, kLargestWeight);
    scale_.Transfer(archive);
  }

 private:
  alignas(32) std::array<Row, Inputs> rows_;
  StepScale<Outputs> scale_;
};

}  // namespace jobcast::forecast
