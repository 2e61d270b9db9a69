#include "core/forecast/learner/contexts.h"

namespace jobcast::forecast {
namespace {

// Numbers the contexts of one list, so that no two share a tally.
class ContextList {
 public:
  explicit ContextList(uint32_t list) : list_(list) {}

  template <typename... Parts>
  void Add(uint16_t memory, Parts... parts) {
    contexts_.each[count_] = {ShortKey(list_ * 100 + count_, parts...), memory};
    ++count_;
  }
  const Contexts& contexts() const { return contexts_; }

 private:
  uint32_t list_;
  uint32_t count_ = 0;
  Contexts contexts_;
};

// The hour of a working day, or 24 more at the weekend.
size_t HourOfDay(const Submission& job) {
  return job.hour_of_week % 24U + (job.hour_of_week >= 5 * 24 ? 24 : 0);
}

// Whether the site's job before this one was its user's too.
bool InARow(const Situation& s) { return s.site.earlier_kinds[0] == s.user.earlier_kinds[0]; }

template <typename T>
int8_t Time(T seconds) {
  return Feature(LogOf(seconds) * 0.2F - 1.5F);
}

int8_t Count(uint32_t count) { return Feature(LogOf(count) * 0.3F); }

}  // namespace

void Contexts::Transfer(Archive& archive) {
  for (Context& context : each) {
    archive.Number(context.key);
    archive.Number(context.memory, 1);
  }
}

Contexts OwnRuntimeContexts(const Situation& s) {
  const Submission& job = s.job;
  const uint32_t kind = job.Kind();
  ContextList list(1);
  list.Add(1000);
  list.Add(200, job.requested_s);
  list.Add(200, LiveClass(job.requested_s), LiveClass(job.size));
  list.Add(120, job.user);
  list.Add(60, kind, LiveClass(s.user.runtimes_s[0]));
  list.Add(60, job.user, job.requested_s);
  list.Add(60, job.user, job.size);
  list.Add(60, kind);
  list.Add(8, kind);
  list.Add(60, kind, s.user.earlier_kinds[0], s.user.earlier_kinds[1]);
  list.Add(60, kind, LiveClass(s.user.gaps_s[0]) / 2);
  return list.contexts();
}

Contexts NextSizeContexts(const Situation& s) {
  const Submission& job = s.job;
  const uint32_t kind = job.Kind();
  ContextList list(2);
  list.Add(1000);
  list.Add(24);
  list.Add(400, job.size);
  list.Add(120, HourOfDay(job));
  list.Add(120, job.user);
  list.Add(10, job.user);
  list.Add(60, job.user, job.size);
  list.Add(60, job.user, job.size, s.user.streak);
  list.Add(60, kind);
  list.Add(60, kind, s.user.earlier_kinds[0], s.user.earlier_kinds[1]);
  list.Add(60, kind, s.site.earlier_kinds[0]);
  return list.contexts();
}

Contexts NextGapContexts(const Situation& s) {
  const Submission& job = s.job;
  const auto site_gap = [&](size_t back) { return LiveClass(s.site.gaps_s[back]); };
  const auto user_gap = [&](size_t back) { return LiveClass(s.user.gaps_s[back]); };
  ContextList list(3);
  list.Add(1000);
  list.Add(20);
  list.Add(200, HourOfDay(job));
  list.Add(400, site_gap(0), site_gap(1));
  list.Add(200, site_gap(0) / 2, site_gap(1) / 2, site_gap(2) / 2, InARow(s));
  list.Add(120, job.user);
  list.Add(60, job.user, s.user.gaps_s[0]);
  list.Add(60, job.user, user_gap(0), user_gap(1));
  list.Add(60, job.user, s.user.burst);
  list.Add(60, job.Kind(), s.user.streak);
  list.Add(60, job.Kind(), s.user.earlier_kinds[0], user_gap(0) / 2);
  return list.contexts();
}

Contexts NextRuntimeContexts(const Situation& s) {
  const Submission& job = s.job;
  const uint32_t kind = job.Kind();
  ContextList list(4);
  list.Add(1000);
  list.Add(40);
  list.Add(200, HourOfDay(job));
  list.Add(400, LiveClass(s.site.runtimes_s[0]));
  list.Add(200, job.requested_s, LiveClass(job.size));
  list.Add(120, job.user);
  list.Add(12, job.user);
  list.Add(60, job.user, LiveClass(s.user.gaps_s[0]) / 2);
  list.Add(60, kind);
  list.Add(60, kind, s.user.earlier_kinds[0]);
  list.Add(60, kind, s.site.earlier_kinds[0]);
  return list.contexts();
}

std::array<Context, 3> UsersNextSizeContexts(const Activity& user) {
  const Submission& last = user.last;
  return {{{ShortKey(500, last.Kind(), user.earlier_kinds[0]), 20},
           {ShortKey(501, last.user, last.size), 20},
           {ShortKey(502, last.user), 8}}};
}

Mixer::Question CommonFeatures(const Situation& s, float same_user, const Distribution& runtime) {
  const Submission& job = s.job;
  Mixer::Question question;
  for (const int8_t feature : {
           Time(s.site.gaps_s[0]),
           Time(s.site.gaps_s[1]),
           Time(s.user.gaps_s[0]),
           Time(s.user.gaps_s[1]),
           Time(s.kind.gaps_s[0]),
           Time(Since(s.user.finished_at_s, job.at_s)),
           Time(s.user.runtimes_s[0]),
           Time(s.kind.MeanAge(job.at_s)),
           Time(job.requested_s),
           Count(job.size),
           Count(s.site.streak - 1),
           Count(s.user.streak - 1),
           Count(s.user.burst - 1),
           Count(s.user.unfinished - 1),
           Count(s.kind.unfinished - 1),
           Feature(LogOf(s.site.rates[0]) * 0.5F - 2),
           Feature(LogOf(s.user.rates[0]) * 0.4F - 1),
           Feature(LogOf(s.user.rates[1]) * 0.4F - 1.5F),
           Feature(LogOf(s.site.rates[2]) * 0.5F - 1),
           Count(s.site.unfinished - 1),
           Feature(InARow(s)),
           Feature(s.user.burst == s.user.last_burst),
           Feature(job.Kind() == s.user.earlier_kinds[1]),
           Feature(2 * same_user - 1),
           Feature(0.3F * (Log2(same_user + 1e-4F) - Log2(1.0001F - same_user))),
           Feature(2 * Dot(runtime, runtime)),
       }) {
    question.AddFeature(feature);
  }
  return question;
}

}  // namespace jobcast::forecast
