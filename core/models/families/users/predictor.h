#pragma once

#include <cstdint>
#include <vector>

#include "core/models/family_model.h"

namespace jobcast::users {

// What follows a job depends on who is at work, which one job does not tell. So this looks up what
// followed the jobs like it in a long run of the open stream.
class Predictor {
 public:
  Predictor(Generator& stream, const FamilyColumns& columns);

  NextJob Predict(const LastJob& last, uint32_t ahead) const;

 private:
  struct Job {
    uint32_t size = 0;
    uint32_t runtime_s = 0;
    uint32_t gap_s = 0;
  };
  struct Place {
    uint32_t key = 0;
    uint32_t job = 0;
  };

  std::vector<Job> jobs_;
  std::vector<Place> places_;  // By the classes of size, runtime and gap.
};

}  // namespace jobcast::users
