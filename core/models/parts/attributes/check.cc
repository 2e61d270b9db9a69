#include "core/models/parts/attributes/check.h"

#include <algorithm>
#include <numeric>

#include "core/base/range.h"
#include "core/base/text.h"
#include "core/models/parts/attributes/attributes.h"
#include "jobcast/v1/attributes.pb.h"

namespace jobcast::attributes {
namespace {

using Stored = v1::AttributesModel;
using Numbers = google::protobuf::RepeatedField<uint32_t>;

Status CheckLength(std::string_view place, size_t length, size_t due) {
  if (length == due) return OkStatus();
  return InvalidArgument("{} has {} values; it must have {}", place, length, due);
}

Status CheckEach(std::string_view place, const Numbers& values, double least, double most) {
  const auto wrong =
      std::ranges::find_if(values, [&](uint32_t value) { return value < least || value > most; });
  return wrong == values.end() ? OkStatus() : CheckRange(place, *wrong, least, most);
}

StatusOr<std::vector<Place>> PlacesOf(const Stored& stored) {
  std::vector<Place> places;
  for (const std::string& name : stored.columns()) {
    const auto place =
        static_cast<Place>(std::ranges::find(kColumns, name, &Column::name) - kColumns.begin());
    if (place == kPlaces || (!places.empty() && place <= places.back())) {
      return InvalidArgument("column {} is unknown, repeated or out of order", Quoted(name));
    }
    places.push_back(place);
  }
  return places;
}

Status CheckValues(const Stored& stored, std::span<const Place> places, const Numbers& values) {
  const Combination counts = {static_cast<uint32_t>(stored.queue_names_size()),
                              kLargestValue + 1,
                              kLargestValue + 1,
                              kLargestValue + 1,
                              static_cast<uint32_t>(stored.qos_names_size()),
                              stored.accounts(),
                              stored.applications()};
  if (places.empty()) return CheckLength("values", values.size(), 0);
  if (values.empty() || values.size() % places.size() != 0) {
    return InvalidArgument("values has {} values; it must have {} for each combination",
                           values.size(), places.size());
  }
  for (int i = 0; i < values.size(); ++i) {
    const Place place = places[i % places.size()];
    const bool may_be_unknown = place > kQueue && place < kQos;
    if (values[i] < counts[place] || (may_be_unknown && values[i] == kUnknown)) continue;
    return CheckRange(kColumns[place].name, values[i], 0, counts[place] - 1.0);
  }
  return OkStatus();
}

Status CheckStates(const Stored& stored, const Stored::Group& group) {
  const size_t bands = stored.state_factors().empty() ? 0 : group.bands_size();
  RETURN_IF_ERROR(CheckLength("states", group.states_size(), bands * kStates));
  for (size_t i = 0; i < bands; ++i) {
    const std::span jobs(group.states().data() + i * kStates, kStates);
    if (std::ranges::max(jobs) == 0) {
      return InvalidArgument("states has no job in band {}; each band needs one", group.bands(i));
    }
  }
  return OkStatus();
}

Status CheckGroup(const Stored& stored, std::span<const Place> places, const Stored::Group& group,
                  const FamilyColumns& family) {
  RETURN_IF_ERROR(CheckRange("user", group.user(), 0, std::max(family.users, 1U) - 1));
  RETURN_IF_ERROR(
      CheckRange("queue", group.queue(), 0, std::max<size_t>(family.queue_names.size(), 1) - 1));
  RETURN_IF_ERROR(CheckRange("size", group.size(), 1, kLargestValue));
  RETURN_IF_ERROR(CheckValues(stored, places, group.values()));
  const size_t combinations = places.empty() ? 1 : group.values_size() / places.size();

  RETURN_IF_ERROR(CheckEach("bands", group.bands(), 0, kBands - 1));
  if (group.bands().empty() ||
      std::ranges::adjacent_find(group.bands(), std::greater_equal()) != group.bands().end()) {
    return InvalidArgument("bands must ascend, and there must be at least one");
  }
  RETURN_IF_ERROR(CheckLength("lengths", group.lengths_size(), group.bands_size()));
  RETURN_IF_ERROR(CheckEach("lengths", group.lengths(), 1, combinations));
  const auto entries = std::accumulate(group.lengths().begin(), group.lengths().end(), size_t{0});
  RETURN_IF_ERROR(CheckLength("combinations", group.combinations_size(), entries));
  RETURN_IF_ERROR(CheckEach("combinations", group.combinations(), 0, combinations - 1));
  RETURN_IF_ERROR(CheckLength("jobs", group.jobs_size(), entries));
  RETURN_IF_ERROR(CheckEach("jobs", group.jobs(), 1, kLargestValue));
  RETURN_IF_ERROR(CheckStates(stored, group));

  const size_t chances = combinations > 1 ? kTransitions : 0;
  RETURN_IF_ERROR(CheckLength("keep_all", group.keep_all_size(), chances));
  RETURN_IF_ERROR(CheckLength("keep_resources", group.keep_resources_size(), chances));
  RETURN_IF_ERROR(CheckEach("keep_all", group.keep_all(), 0, kCertain));
  return CheckEach("keep_resources", group.keep_resources(), 0, kCertain);
}

Status CheckCounts(const Stored& stored, std::span<const Place> places,
                   const FamilyColumns& family) {
  const auto check = [&](Place place, std::string_view name, size_t count, size_t most) {
    const bool held = std::ranges::count(places, place) > 0;
    return CheckRange(name, count, held ? 1 : 0, held ? most : 0);
  };
  if (!stored.queue_names().empty() && !family.queue_names.empty()) {
    return InvalidArgument("queue_names must be empty, since the family has queues of its own");
  }
  RETURN_IF_ERROR(check(kQueue, "the number of queues", stored.queue_names_size(), kMostLabels));
  RETURN_IF_ERROR(check(kQos, "the number of QOS", stored.qos_names_size(), kMostLabels));
  RETURN_IF_ERROR(check(kAccount, "accounts", stored.accounts(), kMostLabels));
  return check(kApplication, "applications", stored.applications(), kMostLabels);
}

}  // namespace

StatusOr<std::vector<Place>> Check(const Stored& stored, const FamilyColumns& family) {
  ASSIGN_OR_RETURN(std::vector<Place> places, PlacesOf(stored));
  RETURN_IF_ERROR(CheckCounts(stored, places, family));
  RETURN_IF_ERROR(CheckEach("limit_steps", stored.limit_steps(), 0, kSteps - 1));
  if (!stored.state_factors().empty() || places.empty()) {
    RETURN_IF_ERROR(CheckLength("state_factors", stored.state_factors_size(), kStates + 1));
  }
  for (const float factor : stored.state_factors()) {
    RETURN_IF_ERROR(CheckRange("state_factors", factor, 1 / kMostFactor, kMostFactor));
  }
  for (const Stored::Usage& usage : stored.usage()) {
    RETURN_IF_ERROR(CheckRange("usage.size", usage.size(), 1, kLargestValue));
    RETURN_IF_ERROR(CheckRange("usage.proc_seconds", usage.proc_seconds(), 1, 1e30));
    RETURN_IF_ERROR(CheckRange("usage.gpu_seconds", usage.gpu_seconds(), 0, 1e30));
  }
  if (stored.groups().empty()) return InvalidArgument("groups is empty; there must be one");
  GroupKey last;
  for (int i = 0; i < stored.groups_size(); ++i) {
    const Stored::Group& group = stored.groups(i);
    Status status = CheckGroup(stored, places, group, family);
    const GroupKey key{group.queue(), group.size(), group.user()};
    if (status.ok() && key <= std::exchange(last, key)) {
      status = InvalidArgument("the groups must ascend by queue, size and user");
    }
    if (!status.ok()) return At(fmt::format("groups[{}]", i), status);
  }
  return places;
}

}  // namespace jobcast::attributes
