#pragma once

#include <array>
#include <cstdint>

#include "core/forecast/online/network.h"
#include "core/forecast/online/tally.h"

namespace jobcast::forecast {

// Makes one distribution over the classes out of several experts' opinions p_k. A network with one
// hidden layer reads how far each can be trusted, and the situation, and gives gates g, votes v and
// tilts t:
//
//   p(c)  is proportional to  (sum_k softmax(g)_k p_k(c)) * 2^(t_c + sum_k v_k sqrt(p_k(c)))
//
// The first factor hedges between experts; the second is bounded, and sharpens where they agree.
class Mixer {
 public:
  static constexpr size_t kExperts = 16;
  static constexpr size_t kFeatures = 48;
  static constexpr size_t kCategories = 4;
  // The expert that is trusted most before anything has been learnt.
  static constexpr size_t kLeadingExpert = 11;

  // All that a forecast depends on, small enough to keep until its outcome is known.
  class Question {
   public:
    // Each kind of question adds its parts in one fixed order.
    void AddExpert(const Distribution& opinion);
    void AddExpert(const Tally& tally);  // With two features: its count and its hit rate.
    void AddFeature(int8_t feature) { features_[features_added_++] = feature; }
    // `category` is below kLiveClasses.
    void AddCategory(size_t category) {
      categories_[categories_added_++] = static_cast<uint8_t>(category);
    }
    void Transfer(Archive& archive);

   private:
    friend class Mixer;
    std::array<std::array<uint8_t, kLiveClasses>, kExperts> roots_{};  // 255 sqrt(p_k(c))
    std::array<int8_t, kFeatures> features_{};
    std::array<uint8_t, kCategories> categories_{};
    uint8_t experts_added_ = 0;
    uint8_t features_added_ = 0;
    uint8_t categories_added_ = 0;
  };

  // A share `doubt` of the answer is the first factor alone.
  Distribution Answer(const Question& question, float doubt = 0) const;
  // One step up the log likelihood of `outcome`.
  void Learn(const Question& question, size_t outcome, float weight = 1);
  void Transfer(Archive& archive);

 private:
  static constexpr size_t kHidden = 32;
  using First = Layer<1 + kFeatures + kCategories * kLiveClasses, kHidden>;
  using Second = Layer<1 + kHidden, 2 * kExperts + kLiveClasses>;
  struct Pass;

  void Forward(const Question& question, Pass& pass) const;

  First first_{0.3F};
  Second second_{0.04F};
  uint64_t lessons_ = 0;
};

}  // namespace jobcast::forecast
