// Jobs are drawn a block at a time, in short passes. In a single pass, each job would wait for each
// of its look-ups in turn.

#include <algorithm>

#include "core/models/parts/attributes/attributes.h"
#include "core/models/parts/attributes/tables.h"
#include "core/models/streams/job_buffer.h"

namespace jobcast {
namespace {

using attributes::Group;
using attributes::GroupKey;
using attributes::Place;
using attributes::Tables;
using attributes::Timing;

// A block stays in the first-level cache.
constexpr size_t kBlockJobs = 256;

template <typename Value>
using ForEachJob = std::array<Value, kBlockJobs>;

// Picker writes one past the last job that it picks.
using List = std::array<uint16_t, kBlockJobs + 1>;

// A list of some of a block's jobs, which is made without a branch that could be mispredicted.
class Picker {
 public:
  explicit Picker(List& room) : first_(room.data()), end_(first_) {}

  void AddIf(bool wanted, size_t job) {
    *end_ = job;
    end_ += wanted ? 1 : 0;
  }
  std::span<const uint16_t> picked() const { return {first_, end_}; }

 private:
  uint16_t* first_;
  uint16_t* end_;
};

// Gives each kUnknown the value before it. Returns the last value.
uint32_t CarryOn(uint32_t last, std::span<uint32_t> values) {
  for (uint32_t& value : values) {
    const uint32_t kept = -uint32_t{value == kUnknown};
    value = last = (last & kept) | (value & ~kept);
  }
  return last;
}

}  // namespace

struct Attributes::Draws::Block {
  // One random word a job: 32 bits for a combination, 8 for repeating the last, 24 for the outcome.
  ForEachJob<uint64_t> bits;
  ForEachJob<uint32_t> group;
  ForEachJob<uint32_t> band;
  ForEachJob<uint32_t> row;
  ForEachJob<uint32_t> resources;  // The combination that gives them,
  ForEachJob<uint32_t> labels;     // and the one that gives the account and the application.

  std::array<List, 3> lists;
  Picker alike{lists[0]};           // The jobs whose user, queue and size are the last job's.
  Picker drawing_all{lists[1]};     // Those that draw a whole combination.
  Picker drawing_labels{lists[2]};  // Those that keep the last job's resources, and no more.
  bool borrows = false;             // Whether some job has the group of another user or size.
};

Attributes::Draws::Draws(const Attributes& attributes, uint64_t seed, uint32_t lane)
    : attributes_(attributes), random_(seed, lane) {}

void Attributes::Draws::Fill(const JobBatch& batch) {
  const Tables& tables = *attributes_.tables_;
  if (tables.has_states ? batch.state.empty()
                        : (batch.*attributes::kColumns[tables.places.back()].of_batch).empty()) {
    return;
  }
  for (size_t done = 0; done < batch.jobs(); done += kBlockJobs) {
    const JobBatch jobs = Part(batch, done, std::min(kBlockJobs, batch.jobs() - done));
    Block block;
    FindGroups(jobs, block);
    DecideRepetition(jobs, block);
    DrawCombinations(jobs, block);
    Write(jobs, block);
    if (tables.has_states) DrawOutcomes(jobs, block);
  }
}

void Attributes::Draws::FindGroups(const JobBatch& jobs, Block& block) {
  static constexpr ForEachJob<uint32_t> kZeros{};
  const Tables& tables = *attributes_.tables_;
  const size_t count = jobs.jobs();
  const uint32_t* const queues = attributes_.family_has_queues_ ? jobs.queue.data() : kZeros.data();
  const uint32_t* const sizes = jobs.size.data();
  const uint32_t* const users = jobs.user.empty() ? kZeros.data() : jobs.user.data();
  Picker alike = block.alike;
  Picker firsts = block.drawing_all;
  GroupKey last = key_;
  for (size_t i = 0; i < count; ++i) {
    const GroupKey key{queues[i], sizes[i], users[i]};
    const bool follows =
        ((key.queue ^ last.queue) | (key.size ^ last.size) | (key.user ^ last.user)) == 0;
    alike.AddIf(follows, i);
    firsts.AddIf(!follows, i);
    last = key;
  }
  key_ = last;
  block.alike = alike;
  block.drawing_all = firsts;

  for (size_t i = 0; i < count; ++i) block.bits[i] = random_.Bits();
  std::fill_n(block.group.begin(), count, kUnknown);
  for (const size_t i : firsts.picked()) {
    const GroupKey key{queues[i], sizes[i], users[i]};
    block.group[i] = tables.GroupFor(key, block.bits[i]);
  }
  group_ = CarryOn(group_, {block.group.data(), count});

  const uint32_t* const runtimes_s = jobs.runtime_s.data();
  for (size_t i = 0; i < count; ++i) block.band[i] = tables.bands.Of(runtimes_s[i]);
  const Group* const groups = tables.groups.data();
  uint32_t differences = 0;
  for (size_t i = 0; i < count; ++i) {
    const Group& group = groups[block.group[i]];
    block.row[i] = tables.NearestRow(group, block.band[i]);
    differences |= (group.key.size ^ sizes[i]) | (group.key.user ^ users[i]);
  }
  block.borrows = differences != 0;
}

void Attributes::Draws::DecideRepetition(const JobBatch& jobs, Block& block) {
  const Group* const groups = attributes_.tables_->groups.data();
  const auto timing_of = [submit_time = jobs.submit_time, runtime_s = jobs.runtime_s,
                          requested_s = attributes_.columns_.requested_s ? jobs.requested_s.data()
                                                                         : nullptr](size_t i) {
    return Timing{submit_time[i], runtime_s[i], requested_s != nullptr ? requested_s[i] : 0};
  };
  // Most groups have one combination, or nearly always keep it, however the job follows.
  List room;
  Picker undecided(room);
  const auto chance_of = [&](size_t i) { return (block.bits[i] >> 32) % attributes::kCertain; };
  for (const size_t i : block.alike.picked()) {
    undecided.AddIf(chance_of(i) >= groups[block.group[i]].least_keep, i);
  }
  Picker all = block.drawing_all;
  Picker labels = block.drawing_labels;
  for (const size_t i : undecided.picked()) {
    const Group::Keep keep =
        groups[block.group[i]]
            .keep[TransitionOf(i == 0 ? timing_ : timing_of(i - 1), timing_of(i))];
    const bool draws = chance_of(i) >= keep.all;
    const bool keeps_resources = chance_of(i) < keep.resources;
    all.AddIf(draws && !keeps_resources, i);
    labels.AddIf(draws && keeps_resources, i);
  }
  timing_ = timing_of(jobs.jobs() - 1);
  block.drawing_all = all;
  block.drawing_labels = labels;
}

void Attributes::Draws::DrawCombinations(const JobBatch& jobs, Block& block) {
  const Tables& tables = *attributes_.tables_;
  const auto draw = [&](attributes::Choice choice, size_t i) {
    return tables.Draw(choice, static_cast<uint32_t>(block.bits[i]));
  };
  // Only as far as there are jobs: a closed loop has one or two in a block.
  std::fill_n(block.resources.begin(), jobs.jobs(), kUnknown);
  for (const size_t i : block.drawing_all.picked()) {
    block.resources[i] = draw(tables.rows[block.row[i]].choice, i);
  }
  std::copy_n(block.resources.begin(), jobs.jobs(), block.labels.begin());
  resources_ = CarryOn(resources_, {block.resources.data(), jobs.jobs()});
  for (const size_t i : block.drawing_labels.picked()) {
    block.labels[i] = draw(tables.siblings[block.resources[i]], i);
  }
  // A user who borrows another's resources still has an account and applications of their own.
  for (size_t i = 0; block.borrows && i < jobs.user.size(); ++i) {
    const uint32_t own = tables.busiest_group[jobs.user[i]];
    if (block.labels[i] == kUnknown || own == kUnknown) continue;
    if (tables.keys[block.group[i]].user == jobs.user[i]) continue;
    const uint32_t row = tables.NearestRow(tables.groups[own], block.band[i]);
    block.labels[i] = draw(tables.rows[row].choice, i);
  }
  labels_ = CarryOn(labels_, {block.labels.data(), jobs.jobs()});
}

void Attributes::Draws::Write(const JobBatch& jobs, const Block& block) const {
  const Tables& tables = *attributes_.tables_;
  const attributes::Combination* const combinations = tables.combinations.data();
  const size_t count = jobs.jobs();
  for (const Place place : tables.places) {
    const auto& source = place < attributes::kAccount ? block.resources : block.labels;
    uint32_t* const out = (jobs.*attributes::kColumns[place].of_batch).data();
#pragma GCC unroll 4
    for (size_t i = 0; i < count; ++i) out[i] = combinations[source[i]][place];
  }
  if (!block.borrows) return;
  List room;
  Picker resized(room);
  for (size_t i = 0; i < count; ++i) {
    resized.AddIf(tables.keys[block.group[i]].size != jobs.size[i], i);
  }
  for (const size_t i : resized.picked()) {
    attributes_.Scale(jobs, i, tables.keys[block.group[i]].size);
  }
}

void Attributes::Draws::DrawOutcomes(const JobBatch& jobs, const Block& block) const {
  const Tables& tables = *attributes_.tables_;
  const JobBatch out = jobs;  // A copy, which the compiler knows that no write changes.
  for (size_t i = 0; i < out.jobs(); ++i) {
    const attributes::Row& row = tables.rows[tables.OutcomeRow(block.row[i], block.band[i])];
    const JobState state = row.outcomes.Draw(block.bits[i] >> (64 - attributes::Outcomes::kBits));
    const uint32_t timeout = -uint32_t{state == JobState::kTimeout};
    out.state[i] = state;
    out.requested_s[i] =
        (std::max(out.runtime_s[i], 1U) & timeout) | (out.requested_s[i] & ~timeout);
  }
}

void Attributes::Draws::Sync(Checkpoint& checkpoint) {
  const Tables& tables = *attributes_.tables_;
  checkpoint.Position(random_);
  for (uint32_t* value :
       {&key_.queue, &key_.size, &key_.user, &timing_.runtime_s, &timing_.requested_s}) {
    checkpoint.Index(*value, kLargestValue + uint64_t{1});
  }
  checkpoint.Time(timing_.submit_time);
  checkpoint.Index(group_, tables.groups.size());
  checkpoint.Index(resources_, tables.combinations.size());
  checkpoint.Index(labels_, tables.combinations.size());
}

}  // namespace jobcast
