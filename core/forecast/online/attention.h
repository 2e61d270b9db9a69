#pragma once

#include <array>
#include <cstdint>

#include "core/forecast/online/network.h"

namespace jobcast::forecast {

// Shares one unit of probability between up to `Candidates` candidates, each of which can explain
// an outcome in `Ways` ways. One network scores every candidate from its own features; the shares
// are the softmax of all the scores. It learns by the log likelihood of the mixture.
template <size_t Candidates, size_t Features, size_t Ways, size_t Hidden>
class Attention {
 public:
  using Column = std::array<float, Candidates>;
  using Shares = std::array<Column, Ways>;

  struct Question {
    static Question Of(const std::array<Column, Features>& x, size_t count) {
      Question question;
      for (size_t f = 0; f < Features; ++f) {
        for (size_t j = 0; j < Candidates; ++j) question.features[f][j] = Feature(x[f][j]);
      }
      question.count = static_cast<uint8_t>(count);
      return question;
    }
    void Transfer(Archive& archive) {
      for (auto& feature : features) archive.Numbers(feature);
      archive.Number(count, 1, Candidates);
    }
    std::array<std::array<int8_t, Candidates>, Features> features{};
    uint8_t count = 1;
  };

  Attention() {
    for (size_t i = 0; i < weights_.size(); ++i) {
      weights_[i] = StartingWeight(i, i < kSecond ? 0.3F : 0.1F);
    }
  }

  Shares Answer(const Question& question) const {
    Pass pass;
    Forward(question, pass, average_);
    return pass.shares;
  }

  // `likelihood` is the probability or density of the outcome under each way of each candidate.
  JOBCAST_WIDE void Learn(const Question& question, const Shares& likelihood) {
    Pass pass;
    Forward(question, pass, weights_);
    float total = 0;
    for (size_t w = 0; w < Ways; ++w) total += Dot(pass.shares[w], likelihood[w]);
    const float scale = 1 / (total + 1e-3F);  // An outcome that nothing explains teaches little.
    Shares error;
    for (size_t w = 0; w < Ways; ++w) {
      for (size_t j = 0; j < Candidates; ++j) {
        error[w][j] = WithoutDust(pass.shares[w][j] * (likelihood[w][j] - total) * scale);
      }
    }
    Weights gradient{};
    for (size_t h = 0; h < Hidden; ++h) {
      Column back{};
      for (size_t w = 0; w < Ways; ++w) {
        gradient[kSecond + h * Ways + w] = Dot(pass.hidden[h], error[w]);
        AddScaled(back, weights_[kSecond + h * Ways + w], error[w]);
      }
      for (size_t j = 0; j < Candidates; ++j) back[j] = pass.hidden[h][j] > 0 ? back[j] : 0;
      for (size_t f = 0; f < Features; ++f) gradient[h * Features + f] = Dot(pass.inputs[f], back);
    }
    AddScaled(weights_, 1, scale_.Steps(gradient, StepSize(0.01F, lessons_++)));
    if (lessons_ % kLessonsPerAverage == 0) {
      const float share =
          kLessonsPerAverage / std::clamp(static_cast<float>(lessons_) / 8, 32.0F, 1500.0F);
      for (size_t i = 0; i < average_.size(); ++i)
        average_[i] += share * (weights_[i] - average_[i]);
    }
  }

  void Transfer(Archive& archive) {
    archive.Numbers(weights_, -kLargestWeight, kLargestWeight);
    archive.Numbers(average_, -kLargestWeight, kLargestWeight);
    scale_.Transfer(archive);
    archive.Number(lessons_);
  }

 private:
  static constexpr uint32_t kLessonsPerAverage = 32;
  static constexpr size_t kSecond = Hidden * Features;  // Where the second layer's weights begin.
  using Weights = std::array<float, kSecond + Hidden * Ways>;

  struct Pass {
    std::array<Column, Features> inputs;
    std::array<Column, Hidden> hidden;
    Shares shares;
  };

  JOBCAST_WIDE void Forward(const Question& question, Pass& pass, const Weights& weights) const {
    const auto features = question.features;  // A copy, which `pass` cannot overlap.
    for (size_t f = 0; f < Features; ++f) {
      for (size_t j = 0; j < Candidates; ++j) {
        pass.inputs[f][j] = static_cast<float>(features[f][j]) * kFeatureStep;
      }
    }
    for (size_t h = 0; h < Hidden; ++h) {
      const Column sum = Combine<Candidates>(
          Features, [&](size_t f) { return weights[h * Features + f]; },
          [&](size_t f) -> const Column& { return pass.inputs[f]; });
      for (size_t j = 0; j < Candidates; ++j) pass.hidden[h][j] = Larger(sum[j], 0);
    }
    std::array<float, Ways * Candidates> scores;
    for (size_t w = 0; w < Ways; ++w) {
      Column sum = Combine<Candidates>(
          Hidden, [&](size_t h) { return weights[kSecond + h * Ways + w]; },
          [&](size_t h) -> const Column& { return pass.hidden[h]; });
      for (float& score : sum) score = Smaller(Larger(score, -1e4F), 1e4F);
      for (size_t j = question.count; j < Candidates; ++j) sum[j] = -1e5F;
      std::ranges::copy(sum, scores.begin() + w * Candidates);
    }
    Softmax(scores);
    pass.shares = std::bit_cast<Shares>(scores);
  }

  alignas(32) Weights weights_;
  alignas(32) Weights average_{};  // Of the recent weights: it answers, with less noise.
  StepScale<kSecond + Hidden * Ways> scale_;
  uint64_t lessons_ = 0;
};

}  // namespace jobcast::forecast
