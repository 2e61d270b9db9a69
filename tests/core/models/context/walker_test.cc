#include "core/models/families/context/walker.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "core/models/families/context/context.h"
#include "jobcast/v1/stored_model.pb.h"
#include "tests/core/models/context/fitted.h"
#include "tests/support/testing.h"

namespace jobcast::context {
namespace {

namespace pb = google::protobuf;

struct Jobs {
  explicit Jobs(size_t count)
      : time(count), runtime_s(count), size(count), requested_s(count), user(count) {}

  JobBatch Batch(size_t first, size_t count) {
    const auto part = [&](auto& column) { return std::span(column).subspan(first, count); };
    return {.submit_time = part(time),
            .runtime_s = part(runtime_s),
            .size = part(size),
            .requested_s = part(requested_s),
            .user = part(user)};
  }
  bool operator==(const Jobs&) const = default;

  std::vector<int64_t> time;
  std::vector<uint32_t> runtime_s, size, requested_s, user;
};

// A model with follow-ons, stratified kinds and hidden states.
const FamilyModel& Fitted() { return SharedModel()->family_model(); }

TEST(StratifiedBits, EveryAlignedHandCoversTheRangeEvenly) {
  for (const uint64_t key : {0x0123456789abcdefU, 0xfedcba9876543210U}) {
    for (uint32_t first = 0; first < 1024; first += 64) {
      std::set<uint32_t> parts;
      for (uint32_t index = first; index < first + 64; ++index)
        parts.insert(StratifiedBits(index, key) >> 26);
      EXPECT_EQ(parts.size(), 64);
    }
  }
}

TEST(Walker, StreamDependsOnNeitherBatchesNorResumes) {
  const StreamStart start{.seed = 3, .start_time = SharedModel()->start_time()};
  Jobs whole(20'000);
  Fitted().NewGenerator(start)->Fill(whole.Batch(0, 20'000));

  Jobs pieces(20'000);
  std::unique_ptr<Generator> generator = Fitted().NewGenerator(start);
  Random random(1);
  for (size_t first = 0; first < 20'000;) {
    const size_t count = std::min<size_t>(random.Below(150), 20'000 - first);
    generator->Fill(pieces.Batch(first, count));
    first += count;
    Checkpoint saved;
    generator->Sync(saved);
    Checkpoint restored(saved.words());
    generator = Fitted().NewGenerator(start);
    generator->Sync(restored);
    ASSERT_TRUE(restored.restored());
  }
  EXPECT_TRUE(whole == pieces);
}

void ExpectSoundJobs(Generator& generator, uint32_t procs) {
  Jobs jobs(300);
  generator.Fill(jobs.Batch(0, 300));
  ASSERT_TRUE(std::ranges::is_sorted(jobs.time));
  for (size_t i = 0; i < 300; ++i) {
    ASSERT_TRUE(jobs.size[i] >= 1 && jobs.size[i] <= procs);
    ASSERT_GE(jobs.requested_s[i], std::max(jobs.runtime_s[i], 1U));
    ASSERT_LE(jobs.requested_s[i], kLargestValue);
  }
}

TEST(Walker, DamagedCheckpointIsRefusedOrGoesOnSoundly) {
  Checkpoint saved;
  Fitted().NewGenerator({})->Sync(saved);
  for (size_t word = 0; word < saved.words().size(); ++word) {
    for (int bit = 0; bit < 64; ++bit) {
      std::vector<uint64_t> words = saved.words();
      words[word] ^= uint64_t{1} << bit;
      Checkpoint damaged(words);
      const std::unique_ptr<Generator> generator = Fitted().NewGenerator({});
      generator->Sync(damaged);
      if (damaged.restored()) ExpectSoundJobs(*generator, SharedModel()->procs());
    }
  }
}

// Calls `check` with each field of `message` damaged in turn, in several ways.
template <typename Check>
void Damage(pb::Message& message, const Check& check) {
  const pb::Reflection& fields = *message.GetReflection();
  const std::string intact = message.SerializeAsString();
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const pb::FieldDescriptor* field = message.GetDescriptor()->field(i);
    const auto attempt = [&](auto change) {
      change();
      check(fmt::format("{}", field->full_name()));
      EXPECT_TRUE(message.ParseFromString(intact));
    };
    attempt([&] { fields.ClearField(&message, field); });
    if (field->message_type() != nullptr) Damage(*fields.MutableMessage(&message, field), check);
    const bool list = field->is_repeated();
    if (list && fields.FieldSize(message, field) == 0) continue;
    if (list) attempt([&] { fields.RemoveLast(&message, field); });
    for (const uint32_t value : {0U, 1U, 200U, 65'536U, ~0U}) {
      if (field->cpp_type() != pb::FieldDescriptor::CPPTYPE_UINT32) break;
      attempt([&] {
        list ? fields.SetRepeatedUInt32(&message, field, 0, value)
             : fields.SetUInt32(&message, field, value);
      });
    }
    for (const float value : {-1.0F, 0.0F, 1e29F, 3e38F}) {
      if (field->cpp_type() == pb::FieldDescriptor::CPPTYPE_DOUBLE) {
        attempt([&] { fields.SetDouble(&message, field, value); });
      } else if (field->cpp_type() == pb::FieldDescriptor::CPPTYPE_FLOAT) {
        attempt([&] {
          list ? fields.SetRepeatedFloat(&message, field, 0, value)
               : fields.SetFloat(&message, field, value);
        });
      }
    }
  }
}

TEST(Tables, DamagedModelIsRefusedOrWorksSoundly) {
  v1::StoredModel stored;
  ASSERT_TRUE(stored.ParseFromString(FitContext(ToyLog(1000))->bytes()));
  int refused = 0;
  Damage(*stored.mutable_context(), [&](const std::string& field) {
    SCOPED_TRACE(field);
    const LoadedFamily model = ContextFamily().load(stored.context(), {.procs = 64});
    refused += !model.ok();
    if (!model.ok()) return;
    ExpectSoundJobs(*(*model)->NewGenerator({.last_job = LastJob{}}), 64);
    double sum = 0;
    const NextJob next = (*model)->Predict({}, 1).value_or(NextJob{});
    for (const NextJob::ClassPair& kind : next.kinds) sum += kind.probability;
    EXPECT_NEAR(sum, 1, 1e-9);
  });
  EXPECT_GT(refused, 100);
}

TEST(Tables, ErrorNamesThePlaceTheValueAndTheRule) {
  v1::StoredModel stored;
  ASSERT_TRUE(stored.ParseFromString(SharedModel()->bytes()));
  stored.mutable_context()->mutable_kinds()->set_size(2, 65);
  EXPECT_TRUE(
      IsInvalid(Tables::Load(stored.context(), 64), "kinds.size[2] 65 is not from 1 to 64"));
}

// Expects a count of `draws` within five deviations, and one draw, of its probability.
void ExpectShare(double count, double probability, int draws) {
  EXPECT_NEAR(count, probability * draws,
              1 + 5 * std::sqrt(probability * (1 - probability) * draws));
}

TEST(Predictor, MatchesSampledSingleSteps) {
  constexpr int kDraws = 100'000;
  const int64_t noon = SharedModel()->calendar().UnixTime(1'709'640'000);  // A Tuesday.
  const std::vector<LastJob> lasts = {
      {.size = 16, .runtime_s = 900, .gap_s = 20, .time = noon},
      {.size = 1, .time = noon + 14 * kHourS},
      {.size = 5000, .runtime_s = 1U << 30, .gap_s = 1U << 30, .time = noon + 4 * kDayS}};
  for (const LastJob& last : lasts) {
    const int64_t time = last.time.value_or(0);
    std::map<std::pair<uint32_t, uint32_t>, int> kinds;
    std::array<int, kClasses> gaps{};
    Jobs job(1);
    for (uint64_t seed = 0; seed < kDraws; ++seed) {
      Fitted().NewGenerator({seed, time, last})->Fill(job.Batch(0, 1));
      ++kinds[{ClassOf(job.size[0]), ClassOf(job.runtime_s[0])}];
      ++gaps[ClassOf(job.time[0] - time)];
    }
    const NextJob next = Fitted().Predict(last, 1).value_or(NextJob{});
    int foreseen = 0;
    for (const NextJob::ClassPair& kind : next.kinds) {
      const int count = kinds[{kind.size_class, kind.runtime_class}];
      ExpectShare(count, kind.probability, kDraws);
      foreseen += count;
    }
    EXPECT_EQ(foreseen, kDraws);
    for (uint32_t k = 0; k < kClasses; ++k) ExpectShare(gaps[k], next.gap[k], kDraws);
  }
}

TEST(Predictor, WithoutATimeAveragesOverTheWeeksJobs) {
  v1::StoredModel stored;
  ASSERT_TRUE(stored.ParseFromString(SharedModel()->bytes()));
  const auto& rates = stored.context().control().hour_rates();
  double total = 0;
  for (const float rate : rates) total += rate;
  NextJob left = Fitted().Predict({.size = 4}, 1).value_or(NextJob{});
  for (int hour = 0; hour < rates.size(); ++hour) {
    const int64_t time = SharedModel()->calendar().UnixTime(4 * kDayS + hour * kHourS);
    const NextJob next = Fitted().Predict({.size = 4, .time = time}, 1).value_or(NextJob{});
    ASSERT_EQ(next.kinds.size(), left.kinds.size());
    const double share = rates[hour] / total;
    for (size_t i = 0; i < next.kinds.size(); ++i)
      left.kinds[i].probability -= share * next.kinds[i].probability;
    for (uint32_t k = 0; k < kClasses; ++k) left.gap[k] -= share * next.gap[k];
  }
  EXPECT_FALSE(left.kinds.empty());
  for (const NextJob::ClassPair& kind : left.kinds) EXPECT_NEAR(kind.probability, 0, 1e-12);
  for (const double probability : left.gap) EXPECT_NEAR(probability, 0, 1e-12);
}

}  // namespace
}  // namespace jobcast::context
