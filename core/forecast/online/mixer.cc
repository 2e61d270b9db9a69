#include "core/forecast/online/mixer.h"

namespace jobcast::forecast {
namespace {

constexpr float kFloor = 2e-5F;  // No class is ever impossible.
constexpr float kGain = 0.5F;    // Votes and tilts learn more slowly than gates.

Distribution Squares(Distribution roots) {
  for (float& root : roots) root *= root;
  return roots;
}

}  // namespace

JOBCAST_WIDE void Mixer::Question::AddExpert(const Distribution& opinion) {
  std::array<uint8_t, kLiveClasses> roots;
  for (size_t c = 0; c < kLiveClasses; ++c) {
    roots[c] = static_cast<uint8_t>(static_cast<int32_t>(std::sqrt(opinion[c]) * 254.5F + 0.49F));
  }
  roots_[experts_added_++] = roots;
}

JOBCAST_WIDE void Mixer::Question::AddExpert(const Tally& tally) {
  AddExpert(tally.Shares());
  AddFeature(Feature(tally.count() == 0 ? 0 : 2 / std::sqrt(static_cast<float>(tally.count()))));
  AddFeature(Feature(2 * tally.hit_rate()));
}

void Mixer::Question::Transfer(Archive& archive) {
  for (auto& roots : roots_) archive.Numbers(roots);
  archive.Numbers(features_);
  archive.Numbers(categories_, 0, kLiveClasses - 1);
}

struct Mixer::Pass {
  First::Active inputs;
  Second::Active hidden;
  std::array<Distribution, kExperts> roots;
  std::array<Distribution, kExperts> opinions;
  std::array<float, kExperts> gates;
  Distribution mixture;
  Distribution answer;
};

JOBCAST_WIDE void Mixer::Forward(const Question& question, Pass& pass) const {
  std::array<float, kFeatures> features;
  for (size_t i = 0; i < kFeatures; ++i) {
    features[i] = static_cast<float>(question.features_[i]) * kFeatureStep;
  }
  pass.inputs.Add(0, features);
  pass.inputs.AddOne(kFeatures);
  for (size_t i = 0; i < kCategories; ++i) {
    pass.inputs.AddOne(kFeatures + 1 + i * kLiveClasses + question.categories_[i]);
  }
  First::Row hidden = first_.Apply(pass.inputs);
  for (float& sum : hidden) sum = Smaller(Larger(sum, 0), 16);
  pass.hidden.AddOne(kHidden);
  pass.hidden.Add(0, hidden);
  Second::Row out = second_.Apply(pass.hidden);
  for (float& sum : out) sum = Smaller(Larger(sum, -1e4F), 1e4F);

  std::copy_n(out.begin(), kExperts, pass.gates.begin());
  pass.gates[kLeadingExpert] += 3;
  Softmax(pass.gates);
  const auto bytes = std::bit_cast<std::array<uint8_t, kExperts * kLiveClasses>>(question.roots_);
  std::array<float, kExperts * kLiveClasses> roots;
  for (size_t i = 0; i < roots.size(); ++i) roots[i] = static_cast<float>(bytes[i]) * (1.0F / 255);
  pass.roots = std::bit_cast<decltype(pass.roots)>(roots);
  pass.mixture = Combine<kLiveClasses>(
      kExperts, [&](size_t k) { return pass.gates[k]; },
      [&](size_t k) -> const Distribution& { return pass.opinions[k] = Squares(pass.roots[k]); });
  Distribution scores = Combine<kLiveClasses>(
      kExperts, [&](size_t k) { return out[kExperts + k]; },
      [&](size_t k) -> const Distribution& { return pass.roots[k]; });
  for (size_t c = 0; c < kLiveClasses; ++c) {
    pass.mixture[c] += kFloor;
    scores[c] = kGain * (scores[c] + out[2 * kExperts + c]) + Log2(pass.mixture[c]);
  }
  Softmax(scores);
  pass.answer = scores;
}

Distribution Mixer::Answer(const Question& question, float doubt) const {
  Pass pass;
  Forward(question, pass);
  Normalise(pass.mixture);
  return Blend(doubt, pass.mixture, pass.answer);
}

JOBCAST_WIDE void Mixer::Learn(const Question& question, size_t outcome, float weight) {
  Pass pass;
  Forward(question, pass);
  Distribution error = Certainly(outcome);
  Distribution pull;
  AddScaled(error, -1, pass.answer);
  for (size_t c = 0; c < kLiveClasses; ++c) pull[c] = error[c] / pass.mixture[c];

  Second::Row gradient;
  float mean = 0;
  for (size_t k = 0; k < kExperts; ++k) {
    gradient[k] = pass.gates[k] * Dot(pass.opinions[k], pull);
    mean += gradient[k];
    gradient[kExperts + k] = kGain * Dot(pass.roots[k], error);
  }
  for (size_t k = 0; k < kExperts; ++k) gradient[k] -= pass.gates[k] * mean;
  for (size_t c = 0; c < kLiveClasses; ++c) gradient[2 * kExperts + c] = kGain * error[c];
  for (float& g : gradient) g = WithoutDust(g);

  First::Row back{};
  for (size_t i = 1; i < pass.hidden.count; ++i) {
    back[pass.hidden.index[i]] = second_.Back(pass.hidden.index[i], gradient);
  }
  second_.Learn(pass.hidden, gradient, weight * StepSize(0.0015F, lessons_));
  first_.Learn(pass.inputs, back, weight * StepSize(0.004F, lessons_));
  ++lessons_;
}

void Mixer::Transfer(Archive& archive) {
  first_.Transfer(archive);
  second_.Transfer(archive);
  archive.Number(lessons_);
}

}  // namespace jobcast::forecast
