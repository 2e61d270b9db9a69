#include "core/models/parts/attributes/census.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <numeric>
#include <tuple>

namespace jobcast::attributes {
namespace {

struct Known {
  GroupKey key;
  Combination combination{};

  bool operator==(const Known&) const = default;
  template <typename Hash>
  friend Hash AbslHashValue(Hash hash, const Known& known) {
    return Hash::combine(std::move(hash), known.key, known.combination);
  }
};

Known KnownOf(const Trace& trace, const Reading& reading, size_t job) {
  Known known{
      {reading.queues.Of(trace.queue[job]), trace.size[job], reading.users.Of(trace.user[job])}};
  for (const Place place : reading.places) {
    const uint32_t value = (trace.*kColumns[place].of_trace)[job];
    known.combination[place] = !reading.labels[place].numbers.empty()
                                   ? reading.labels[place].Of(value)
                               : value == kUnknown ? kUnknown
                                                   : std::min(value, kLargestValue);
  }
  return known;
}

// Numbers what it is given in order of appearance, and keeps a value for each.
template <typename Key, typename Value>
struct Tally {
  uint32_t Number(const Key& key, const Value& initial) {
    const auto [entry, is_new] = numbers.try_emplace(key, values.size());
    if (is_new) values.push_back(initial);
    return entry->second;
  }
  Value& At(const Key& key, const Value& initial) { return values[Number(key, initial)]; }

  absl::flat_hash_map<Key, uint32_t> numbers;
  std::vector<Value> values;
};

}  // namespace

std::vector<GroupCount> TakeCensus(const Trace& trace, const Reading& reading) {
  // Until they are sorted into groups, the combinations of all groups are numbered together.
  Tally<Known, Known> knowns;
  Tally<uint64_t, GroupCount::Entry> entries;
  Tally<uint64_t, GroupCount::Pairs> pairs;
  Known last;
  uint32_t last_number = 0;
  Timing last_timing;
  for (size_t job = 0; job < trace.jobs(); ++job) {
    const Known known = KnownOf(trace, reading, job);
    const uint32_t number = known == last ? last_number : knowns.Number(known, known);
    const Timing timing{trace.submit_time[job], trace.runtime_s[job],
                        reading.own_requests ? trace.requested_s[job] : 0};
    const uint32_t band = reading.bands.Of(timing.runtime_s);
    GroupCount::Entry& entry = entries.At(uint64_t{number} * kBands + band, {band, number});
    ++entry.jobs;
    ++entry.states[static_cast<size_t>(trace.state[job])];
    if (known.key == last.key) {
      const uint32_t transition = TransitionOf(last_timing, timing);
      GroupCount::Pairs& pair =
          pairs.At((uint64_t{last_number} * kBands + band) * kTransitions + transition,
                   {last_number, band, transition});
      ++pair.jobs;
      pair.same_resources += SameResources(known.combination, last.combination) ? 1 : 0;
      pair.same += number == last_number ? 1 : 0;
    }
    last = known;
    last_number = number;
    last_timing = timing;
  }

  std::vector<uint32_t> order(knowns.values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](uint32_t number) {
    return std::tie(knowns.values[number].key, knowns.values[number].combination);
  });
  std::vector<GroupCount> groups;
  std::vector<uint32_t> group_of(order.size());
  std::vector<uint32_t> index_of(order.size());
  for (const uint32_t number : order) {
    const Known& known = knowns.values[number];
    if (groups.empty() || groups.back().key != known.key) groups.push_back({known.key});
    group_of[number] = groups.size() - 1;
    index_of[number] = groups.back().combinations.size();
    groups.back().combinations.push_back(known.combination);
  }
  for (GroupCount::Entry entry : entries.values) {
    const uint32_t number = std::exchange(entry.combination, index_of[entry.combination]);
    groups[group_of[number]].entries.push_back(entry);
  }
  for (GroupCount::Pairs pair : pairs.values) {
    const uint32_t number = std::exchange(pair.last, index_of[pair.last]);
    groups[group_of[number]].pairs.push_back(pair);
  }
  for (GroupCount& group : groups) {
    std::ranges::sort(group.entries, {}, [](const GroupCount::Entry& entry) {
      return std::pair(entry.band, entry.combination);
    });
  }
  return groups;
}

}  // namespace jobcast::attributes
