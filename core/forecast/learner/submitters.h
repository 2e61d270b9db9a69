#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "core/forecast/learner/activity.h"
#include "core/forecast/online/attention.h"

namespace jobcast::forecast {

// Who will submit next? Keeps the users who submitted last, each with a sketch of their next job,
// and an Attention that learns which of them it will be.
class Submitters {
 public:
  static constexpr size_t kSeats = 16;
  static constexpr size_t kFeatures = 16;
  using Judge = Attention<kSeats, kFeatures, 1, 8>;

  struct Question {
    void Transfer(Archive& archive);

    Judge::Question features;
    std::array<uint32_t, kSeats> users{};  // The last seat stands for anyone else.
    uint8_t own = 0;                       // The seat of the last job's user.
  };

  // The next job, given that it is another user's than the last, and the chance that it is not.
  struct Others {
    Distribution size{};
    Distribution runtime{};
    Distribution gap{};  // If the user keeps their own last gap.
    float same_user = 0;
  };

  Question Ask(const Situation& situation) const;
  Others Answer(const Question& question, int64_t now_s) const;
  void Learn(const Question& question, uint32_t next_user);

  // `size` and `runtime` are the user's likely next ones.
  void Seat(const Activity& user, const Distribution& size, const Distribution& runtime);
  // One of the user's jobs has ended; `runtime_s` is absent if it was cancelled.
  void Update(uint32_t user, const Activity& activity, std::optional<uint32_t> runtime_s);
  void Transfer(Archive& archive);

 private:
  struct Seated {
    Activity activity;
    Distribution size{};
    Distribution runtime{};
  };

  // The seat of `user`, or else the one to give up.
  size_t SeatOf(uint32_t user) const;

  std::array<Seated, kSeats - 1> seats_{};
  Judge judge_;
};

}  // namespace jobcast::forecast
