#include "core/trace/rows/name_words.h"

#include <algorithm>
#include <bit>
#include <optional>

#include "core/trace/input/text_stream.h"

namespace jobcast {
namespace {

enum Sense : uint32_t {
  kCpu = 1 << 0,
  kNode = 1 << 1,
  kGpu = 1 << 2,
  kMany = 1 << 3,  // A plural, or a word for a count.
  kAsked = 1 << 4,
  kGiven = 1 << 5,
  kUsed = 1 << 6,
  kMilli = 1 << 7,
  kSubmitted = 1 << 8,
  kStarted = 1 << 9,
  kEnded = 1 << 10,
  kQueued = 1 << 11,
  kWaited = 1 << 12,
  kRun = 1 << 13,
  kWall = 1 << 14,
  kLimit = 1 << 15,
  kTime = 1 << 16,  // A time of day, or a length of time.
  kDate = 1 << 17,
};

// Where two columns hold the same, the one with the earlier words wins.
constexpr std::pair<uint32_t, std::string_view> kWords[] = {
    {0, "job of total"},
    {kTime, "time t"},
    {kDate, "date timestamp datetime ts at"},
    {kMany, "n num number count cnt nb"},
    {kCpu | kMany, "cpus cores procs processors slots vcpus"},
    {kCpu, "cpu core proc processor slot vcpu"},
    {kNode | kMany, "nodes"},
    {kNode, "node hosts"},
    {kGpu | kMany, "gpus"},
    {kGpu, "gpu"},
    {kGiven, "alloc allocated assigned granted"},
    {kUsed, "used actual"},
    {kSubmitted,
     "submit submitted submission sub arrival arrive arrived enqueue enqueued creation "
     "created create"},
    {kStarted, "start started starting begin dispatch dispatched launch launched scheduled"},
    {kEnded,
     "end ended ending finish finished finishing completion completed complete stop stopped "
     "termination terminated deletion deleted"},
    {kWaited | kTime, "wait waiting waited"},
    {kWaited, "pending pend queueing queuing"},
    {kQueued, "queue queued"},
    {kRun | kTime, "elapsed duration dur"},
    {kRun, "run running exec execution"},
    {kWall | kTime, "wallclock"},
    {kWall, "wall"},
    {kAsked, "req reqd request requests requested asked"},
    {kLimit, "limit lim max estimate estimated est"},
    {kMilli, "milli"},
};

struct Words {
  uint32_t senses = 0;
  int rank = 0;  // Of the last in the list.
};

// Works from the end: rest[i] is a reading of the name from letter i on.
std::optional<Words> SplitIntoWords(std::string_view name) {
  std::vector<std::optional<Words>> rest(name.size() + 1);
  rest.back() = Words();
  for (size_t at = name.size(); at-- > 0;) {
    int rank = 0;
    size_t longest = 0;
    for (auto [senses, words] : kWords) {
      for (; !words.empty(); ++rank) {
        const std::string_view word = TakeUntil(words, ' ');
        if (word.size() <= longest || !name.substr(at).starts_with(word)) continue;
        const std::optional<Words> after = rest[at + word.size()];
        if (!after) continue;
        longest = word.size();
        rest[at] = {senses | after->senses, std::max(rank, after->rank)};
      }
    }
  }
  return rest.front();
}

Field CountOf(uint32_t senses) {
  const uint32_t resource = senses & (kCpu | kNode | kGpu);
  // "cpu" and "cpu_used" are as often seconds, and "node" is a name.
  if (!std::has_single_bit(resource) || (senses & (kMany | kAsked | kGiven | kMilli)) == 0 ||
      (senses & ~(resource | kMany | kAsked | kGiven | kUsed | kMilli)) != 0) {
    return Field::kNone;
  }
  if (resource == kCpu) return (senses & kAsked) != 0 ? Field::kAskedCpus : Field::kCpus;
  return resource == kNode ? Field::kNodes : Field::kGpus;
}

Field TimeOf(uint32_t senses) {
  const auto any = [&](uint32_t some) { return (senses & some) != 0; };
  const auto only = [&](uint32_t some) { return (senses & ~(some | kTime)) == 0; };
  if (!any(kTime | kDate)) return Field::kNone;
  if (any(kSubmitted) && only(kSubmitted | kDate)) return Field::kSubmit;
  if (any(kStarted) && only(kStarted | kDate | kUsed)) return Field::kStart;
  if (any(kEnded) && only(kEnded | kDate | kUsed)) return Field::kEnd;
  if (any(kQueued) && any(kDate) && only(kQueued | kDate)) return Field::kSubmit;
  if (any(kQueued | kWaited) && only(kQueued | kWaited)) return Field::kWait;
  if (any(kAsked | kLimit) && only(kAsked | kLimit | kRun | kWall)) return Field::kRequested;
  if (any(kRun | kUsed) && only(kRun | kUsed | kWall)) return Field::kRuntime;
  return any(kWall) && only(kWall) ? Field::kWalltime : Field::kNone;
}

}  // namespace

Column MemoryColumn(std::string_view name) {
  // Removes the first of `words` that the name holds.
  std::string rest(name);
  const auto take = [&](std::initializer_list<std::string_view> words) {
    for (const std::string_view word : words) {
      const size_t at = rest.find(word);
      if (at == std::string::npos) continue;
      rest.erase(at, word.size());
      return true;
    }
    return false;
  };
  Column column{.field = Field::kMemory};
  if (take({"percpu", "percore", "perprocessor", "perproc", "perslot"}))
    column.memory.per = Per::kCpu;
  if (take({"pernode"})) column.memory.per = Per::kNode;
  if (!take({"resourcelistmem", "memory", "mem", "ram"})) return {};
  const bool is_given = take({"allocated", "alloc", "provisioned"});
  const bool is_asked = take({"requested", "request", "req"});
  const bool is_limit = take({"limit"});
  column.rank = is_given ? 1 : is_asked ? 2 : is_limit ? 4 : 3;
  take({"total", "job"});
  if (rest.starts_with("in")) rest.erase(0, 2);
  column.memory.mib = MibIn(rest).value_or(0);
  return rest.empty() || column.memory.mib > 0 ? column : Column();
}

Column GuessFromWords(std::string_view name, bool has_unit) {
  constexpr size_t kLongestName = 40;
  constexpr int kAfterKnownNames = 100;
  const std::optional<Words> words =
      name.size() > kLongestName ? std::nullopt : SplitIntoWords(name);
  if (!words) return {};
  const uint32_t senses = words->senses | (has_unit ? uint32_t{kTime} : 0);
  const Field field = (senses & (kCpu | kNode | kGpu)) != 0 ? CountOf(senses) : TimeOf(senses);
  if (field == Field::kNone) {
    // "begin" or "complete" alone is a time if its values are, and no other column gives that time.
    const bool is_event = senses == kSubmitted || senses == kStarted || senses == kEnded;
    if (!is_event) return {};
    return {.field = TimeOf(senses | kTime),
            .rank = 10 * kAfterKnownNames + words->rank,
            .is_guess = true,
            .needs_dates = true};
  }
  return {.field = field,
          .rank = kAfterKnownNames + words->rank,
          .notation = (senses & kMilli) != 0 ? Notation::kThousandths : Notation::kPlain,
          .is_guess = true};
}

}  // namespace jobcast
