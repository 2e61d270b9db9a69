#pragma once

// A log's jobs, counted by group, combination and band of runtime.

#include <cstdint>
#include <vector>

#include "core/models/parts/attributes/terms.h"

namespace jobcast::attributes {

// How to read a log's jobs as the model numbers things.
struct Reading {
  // By the log's index of a name, with the unknown last: the model's number. Empty for none.
  struct Numbers {
    uint32_t Of(uint32_t index) const {
      return numbers.empty() ? 0 : numbers[std::min<size_t>(index, numbers.size() - 1)];
    }
    std::vector<uint32_t> numbers;
  };

  Numbers users;   // The family's.
  Numbers queues;  // The family's.
  bool own_requests = false;
  std::vector<Place> places;
  std::array<Numbers, kPlaces> labels;  // Empty for an amount.
  Bands bands;
};

struct GroupCount {
  // The jobs of one combination and band.
  struct Entry {
    uint32_t band = 0;
    uint32_t combination = 0;
    std::array<uint32_t, kStates> states{};
    uint32_t jobs = 0;
  };
  // The jobs of one band that followed, in one way, a job of this group with `last`.
  struct Pairs {
    uint32_t last = 0;
    uint32_t band = 0;
    uint32_t transition = 0;
    uint32_t jobs = 0;
    uint32_t same_resources = 0;
    uint32_t same = 0;
  };

  GroupKey key;
  std::vector<Combination> combinations;  // Ascending.
  std::vector<Entry> entries;             // Ascending by band and combination.
  std::vector<Pairs> pairs;
};

// Ascending by key.
std::vector<GroupCount> TakeCensus(const Trace& trace, const Reading& reading);

}  // namespace jobcast::attributes
