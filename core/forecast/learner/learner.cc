// The half of Learner that learns.
#include "core/forecast/learner/learner.h"

#include "core/forecast/learner/thought.h"

namespace jobcast::forecast {
namespace {

// With no room for lessons, one that has waited this long gives way.
constexpr int64_t kStaleLessonS = int64_t{14} * 86400;
constexpr std::array<float, 2> kRecentWeights = {0.5F, 0.05F};

// A burst of n like jobs holds far less than n jobs' worth of news, and would flood the memories.
// So the n-th unfinished job of a kind is learnt from with probability 2 / sqrt(n). The draw is
// made at submission, where it cannot favour short jobs.
bool IsSampled(uint64_t number, uint32_t unfinished_of_kind) {
  const float luck = static_cast<float>(Key(number) % 4096) / 4096;
  return luck * std::sqrt(static_cast<float>(unfinished_of_kind)) < 2;
}

// For the same reason, its lesson moves the mixers less.
float WeightOf(uint32_t unfinished_of_kind) {
  return Exp2(-0.3F * Log2(static_cast<float>(unfinished_of_kind)));
}

}  // namespace

void Learner::Teach(Mixer& mixer, const Query& query, size_t outcome, float weight) {
  for (const Context& context : query.contexts.each) tallies_.Prefetch(context.key);
  mixer.Learn(query.question, outcome, weight);
  for (const Context& context : query.contexts.each) {
    tallies_.Touch(context.key).Add(outcome, context.memory);
  }
}

void Learner::LearnFromArrival(const Submission& job) {
  const size_t size = LiveClass(job.size);
  Teach(next_size_, pending_.size, size, 1);
  Teach(next_gap_, pending_.gap, LiveClass(Since(site_.last.at_s, job.at_s)), 1);
  submitters_.Learn(pending_.user, job.user);
  const Activity& user = users_.Get(job.user);
  if (user.last.at_s == 0) return;
  for (const Context& context : UsersNextSizeContexts(user)) {
    tallies_.Touch(context.key).Add(size, context.memory);
  }
}

bool Learner::MakeRoomForLesson(int64_t now_s) {
  if (lessons_.size() < kMostLessons) return true;
  if (now_s - lessons_.begin()->second.at_s < kStaleLessonS) return false;
  lessons_.erase(lessons_.begin());
  return true;
}

Belief Learner::Submit(const Submission& job, Ticket& ticket) {
  if (awaiting_next_ != 0) LearnFromArrival(job);
  const Situation situation = SituationOf(job);
  const Thought thought = Think(situation);

  ++submissions_;
  ticket = {.number = submissions_,
            .circumstances = Precedents::Case::Of(situation),
            .quantiles_s = thought.belief.quantiles_s,
            .sampled = static_cast<uint8_t>(IsSampled(submissions_, situation.kind.unfinished))};
  if (ticket.sampled != 0 && MakeRoomForLesson(job.at_s)) {
    // With no job before it, a job stands in for that one itself.
    const Query& previous = awaiting_next_ != 0 ? pending_.runtime : thought.next.runtime;
    lessons_.emplace_hint(lessons_.end(), ticket.number,
                          Lesson{job.at_s, thought.precedents, thought.own, previous,
                                 WeightOf(situation.kind.unfinished)});
  }
  pending_ = thought.next;
  awaiting_next_ = 1;

  site_ = situation.site;
  users_.Touch(job.user) = situation.user;
  kinds_.Touch(job.Kind()) = situation.kind;
  submitters_.Seat(situation.user, thought.users_next_size, thought.own_runtime);
  for (size_t i = 0; i < recent_runtimes_.size(); ++i) {
    recent_runtimes_[i] = Blend(kRecentWeights[i], thought.own_runtime, recent_runtimes_[i]);
  }
  return thought.belief;
}

void Learner::Start(Ticket& ticket, int64_t at_s) {
  ticket.started_s = at_s;
  kinds_.Touch(ticket.circumstances.job.Kind()).Start(at_s);
}

void Learner::End(const Ticket& ticket, std::optional<uint32_t> runtime_s, int64_t at_s) {
  const Submission& job = ticket.circumstances.job;
  Activity& user = users_.Touch(job.user);
  Activity& kind = kinds_.Touch(job.Kind());
  if (ticket.started_s > 0) kind.Stop(ticket.started_s);
  for (Activity* activity : {&site_, &user, &kind}) activity->End(job, runtime_s, at_s);
  submitters_.Update(job.user, user, runtime_s);

  const auto lesson = lessons_.extract(ticket.number);
  if (!runtime_s) return;
  if (lesson) {
    precedents_.Learn(lesson.mapped().precedents, *runtime_s);
    Teach(own_runtime_, lesson.mapped().own, LiveClass(*runtime_s), lesson.mapped().weight);
    Teach(next_runtime_, lesson.mapped().previous, LiveClass(*runtime_s), lesson.mapped().weight);
  }
  if (ticket.sampled != 0) {
    precedents_.Remember(ticket.circumstances, *runtime_s, at_s);
    levels_.Learn(ticket.quantiles_s, std::max(*runtime_s, 1U));
  }
  if (job.requested_s > 0) overrun_.Learn(job.requested_s, *runtime_s);
}

void Learner::EndRehearsal() {
  awaiting_next_ = 0;
  levels_ = {};
  overrun_ = {};
}

void Learner::Ticket::Transfer(Archive& archive) {
  archive.Number(number);
  circumstances.Transfer(archive);
  archive.Numbers(quantiles_s);
  archive.Number(started_s, 0, kLastMoment);
  archive.Number(sampled, 0, 1);
}

void Learner::Query::Transfer(Archive& archive) {
  contexts.Transfer(archive);
  question.Transfer(archive);
}

void Learner::Transfer(Archive& archive) {
  tallies_.Transfer(archive);
  users_.Transfer(archive);
  kinds_.Transfer(archive);
  site_.Transfer(archive);
  precedents_.Transfer(archive);
  submitters_.Transfer(archive);
  for (Mixer* mixer : {&own_runtime_, &next_size_, &next_gap_, &next_runtime_})
    mixer->Transfer(archive);
  for (Distribution& recent : recent_runtimes_) archive.Numbers(recent, 0, 1.001F);
  levels_.Transfer(archive);
  overrun_.Transfer(archive);
  archive.Number(submissions_);
  archive.Number(awaiting_next_, 0, 1);
  for (Query* query : {&pending_.size, &pending_.gap, &pending_.runtime}) query->Transfer(archive);
  pending_.user.Transfer(archive);

  auto next = lessons_.begin();
  for (size_t left = archive.Length(lessons_.size(), kMostLessons); left > 0; --left) {
    uint64_t number = archive.reading() ? 0 : (next++)->first;
    archive.Number(number);
    Lesson& lesson = archive.reading() ? lessons_[number] : lessons_.at(number);
    archive.Number(lesson.at_s, 0, kLastMoment);
    lesson.precedents.Transfer(archive);
    lesson.own.Transfer(archive);
    lesson.previous.Transfer(archive);
    archive.Number(lesson.weight, 0, 1);
  }
}

}  // namespace jobcast::forecast
