// The half of Learner that forecasts, and changes nothing.
#include "core/forecast/learner/thought.h"

namespace jobcast::forecast {
namespace {

constexpr uint64_t kLongestS = INT32_MAX;
// The mixers of runtimes learn late, so they may be out of date.
constexpr float kDoubt = 0.25F;

// The gap of a Poisson stream that has brought `jobs` in about the last hour.
Distribution PoissonGap(float jobs) {
  Distribution gap;
  for (size_t c = 0; c < kLiveClasses; ++c) {
    const float longer = Exp2(-Smaller(jobs / 1800 * static_cast<float>(1U << c), 60));
    gap[c] = longer * (1.0001F - Smaller(longer, 1));
  }
  return gap;
}

// The classes of `p` from that of `least_s` up.
Distribution From(float least_s, Distribution p) {
  std::fill_n(p.begin(), LiveClass(static_cast<uint64_t>(least_s)), 0.0F);
  return p;
}

Distribution UniformUpTo(uint64_t most_s) {
  Distribution p{};
  const size_t classes = LiveClass(most_s) + 1;
  std::fill_n(p.begin(), classes, 1 / static_cast<float>(classes));
  return p;
}

}  // namespace

Belief Learner::Consider(const Submission& job) const { return Think(SituationOf(job)).belief; }

Situation Learner::SituationOf(const Submission& job) const {
  return {job, site_.With(job), users_.Get(job.user).With(job), kinds_.Get(job.Kind()).With(job)};
}

Learner::Thought Learner::Think(const Situation& situation) const {
  Thought thought;
  thought.own.contexts = OwnRuntimeContexts(situation);
  thought.next.size.contexts = NextSizeContexts(situation);
  thought.next.gap.contexts = NextGapContexts(situation);
  thought.next.runtime.contexts = NextRuntimeContexts(situation);
  for (const Query* query :
       {&thought.own, &thought.next.size, &thought.next.gap, &thought.next.runtime}) {
    for (const Context& context : query->contexts.each) tallies_.Prefetch(context.key);
  }
  thought.next.user = submitters_.Ask(situation);
  thought.others = submitters_.Answer(thought.next.user, situation.job.at_s);
  ThinkOfOwnRuntime(situation, thought);
  ThinkOfNextSize(situation, thought);
  ThinkOfNextGap(situation, thought);
  ThinkOfNextRuntime(situation, thought);
  return thought;
}

Mixer::Question& Learner::Begin(Query& query, const Mixer::Question& common) const {
  query.question = common;
  std::array<const Tally*, Mixer::kLeadingExpert> tallies;
  for (size_t i = 0; i < tallies.size(); ++i) {
    tallies[i] = &tallies_.Get(query.contexts.each[i].key);
    __builtin_prefetch(tallies[i]);
  }
  for (const Tally* tally : tallies) query.question.AddExpert(*tally);
  return query.question;
}

void Learner::ThinkOfOwnRuntime(const Situation& s, Thought& thought) const {
  const Submission& job = s.job;
  const uint64_t limit_s =
      job.requested_s == 0 ? kLongestS
                           : std::min(uint64_t{job.requested_s} + overrun_.allowed_s(), kLongestS);
  thought.precedents = precedents_.Ask(s, static_cast<float>(limit_s));
  RuntimeDensity density = precedents_.Answer(thought.precedents);
  const Distribution by_precedent = density.Classes();
  thought.common = CommonFeatures(s, thought.others.same_user, by_precedent);

  Mixer::Question& question = Begin(thought.own, thought.common);
  constexpr Distribution kNoOpinion{};
  question.AddExpert(by_precedent);
  question.AddExpert(job.requested_s > 0 ? Certainly(LiveClass(job.requested_s)) : kNoOpinion);
  question.AddExpert(s.kind.unfinished > 1 ? From(s.kind.MeanAge(job.at_s), by_precedent)
                                           : kNoOpinion);
  question.AddExpert(UniformUpTo(limit_s));
  question.AddExpert(s.kind.runtimes_known > 0 ? Certainly(LiveClass(s.kind.runtimes_s[0]))
                                               : kNoOpinion);
  for (const uint32_t value : {job.requested_s, job.size, s.user.gaps_s[0], s.user.runtimes_s[0]}) {
    question.AddCategory(LiveClass(value));
  }
  thought.own_runtime = own_runtime_.Answer(question, kDoubt);

  // The mixer and the precedents err differently, and their blend is more accurate than either.
  density.Settle(Blend(0.3F, by_precedent, thought.own_runtime), static_cast<float>(limit_s));
  const auto whole = [&](float seconds) {
    return static_cast<uint32_t>(
        std::clamp<uint64_t>(static_cast<uint64_t>(std::floor(seconds + 0.5F)), 1, limit_s));
  };
  Belief& belief = thought.belief;
  belief.point_s = whole(density.MostAccurate());
  belief.mean_s = density.Mean();
  std::ranges::transform(density.Quantiles(levels_.levels()), belief.quantiles_s.begin(), whole);
}

void Learner::ThinkOfNextSize(const Situation& s, Thought& thought) const {
  const Distribution same = Certainly(LiveClass(s.job.size));
  Distribution& users = thought.users_next_size;
  constexpr std::array<float, 3> kWeights = {0.5F, 1, 0.2F};
  const auto contexts = UsersNextSizeContexts(s.user);
  for (size_t i = 0; i < contexts.size(); ++i) {
    AddScaled(users, kWeights[i], tallies_.Get(contexts[i].key).Shares());
  }
  AddScaled(users, 0.2F, same);
  Normalise(users);

  Mixer::Question& question = Begin(thought.next.size, thought.common);
  question.AddExpert(Blend(thought.others.same_user, users, thought.others.size));
  question.AddExpert(users);
  question.AddExpert(thought.others.size);
  question.AddExpert(same);
  question.AddExpert(Certainly(LiveClass(site_.last.size)));
  for (const uint32_t value : {s.job.size, s.site.gaps_s[0], s.user.gaps_s[0]})
    question.AddCategory(LiveClass(value));
  question.AddCategory(s.job.hour_of_week % 24U);
  thought.belief.size = next_size_.Answer(question);
}

void Learner::ThinkOfNextGap(const Situation& s, Thought& thought) const {
  Mixer::Question& question = Begin(thought.next.gap, thought.common);
  question.AddExpert(PoissonGap(s.site.rates[0]));
  question.AddExpert(thought.own_runtime);  // Many users submit again when their job ends.
  question.AddExpert(thought.others.gap);
  question.AddExpert(Certainly(LiveClass(s.user.gaps_s[0])));
  question.AddExpert(Certainly(LiveClass(s.user.gaps_s[1])));
  for (const uint32_t value : {s.site.gaps_s[0], s.site.gaps_s[1], s.user.gaps_s[0]})
    question.AddCategory(LiveClass(value));
  question.AddCategory(s.job.hour_of_week % 24U);
  thought.belief.gap = next_gap_.Answer(question);
}

void Learner::ThinkOfNextRuntime(const Situation& s, Thought& thought) const {
  Mixer::Question& question = Begin(thought.next.runtime, thought.common);
  question.AddExpert(Blend(thought.others.same_user, thought.own_runtime, thought.others.runtime));
  question.AddExpert(thought.own_runtime);
  question.AddExpert(thought.others.runtime);
  for (const Distribution& recent : recent_runtimes_) question.AddExpert(recent);
  for (const uint32_t value : {s.job.requested_s, s.site.gaps_s[0], s.user.gaps_s[0]})
    question.AddCategory(LiveClass(value));
  question.AddCategory(s.job.hour_of_week % 24U);
  thought.belief.runtime = next_runtime_.Answer(question, kDoubt);
}

}  // namespace jobcast::forecast
