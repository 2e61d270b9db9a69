#include "core/models/users/calibrate.h"

#include <algorithm>
#include <numeric>

#include "core/models/users/open_stream.h"
#include "core/simulation/simulator.h"
#include "core/stats/portable_math.h"
#include "jobcast/v1/users.pb.h"

namespace jobcast::users {
namespace {

constexpr uint64_t kSeed = 0x7573657273;
// The work of a calibration. The mean wait of one stream of KTH's varies by a quarter.
constexpr size_t kJobsInAStep = 250'000;
constexpr size_t kMostStreams = 10;
constexpr size_t kJobsInAll = 8'000'000;
constexpr size_t kFewestSteps = 6;
constexpr size_t kMostSteps = 24;
// Below it, a log's submit times are really start times, or its machine is idle.
constexpr double kShortestWaitS = 60;
constexpr double kMostRestraint = 8;
// The load's correction undoes part of each step: at 1, KTH's waits stayed a tenth too long.
constexpr double kRestraintGain = 2.5;
// The most by which a stint's or an octave's estimate is corrected.
constexpr double kMostCorrection = 8;

// Of the log, or summed over streams.
struct Figures {
  std::vector<double> hours;
  double work = 0;
  double wait_s = 0;
};

void Measure(const Trace& jobs, Figures& figures) {
  for (const int64_t time : jobs.submit_time) {
    ++figures.hours[HourOfWeek(jobs.calendar.LocalTime(time)) % figures.hours.size()];
  }
  figures.work += jobs.Work();
  const std::vector<int64_t> waits_s = SimulateUsualWaits(jobs, jobs.procs);
  figures.wait_s += std::accumulate(waits_s.begin(), waits_s.end(), 0.0) /
                    static_cast<double>(std::max<size_t>(jobs.jobs(), 1));
}

void Run(const Tables& tables, const StreamStart& start, Tally& tally, Figures& figures) {
  BuiltInLoop loop(tables, start, &tally);
  Calendar::Period period;
  for (auto jobs = loop.Next(start.start_time + tables.RoundS()); !jobs.empty();
       jobs = loop.Next(start.start_time + tables.RoundS())) {
    const int64_t time = jobs.front().submit_time;
    if (!period.Holds(time)) period = tables.site.calendar.PeriodAt(time);
    figures.hours[HourOfWeek(time + period.offset_s) % figures.hours.size()] +=
        static_cast<double>(jobs.size());
    for (const SubmittedJob& job : jobs) figures.work += 1.0 * job.size * job.runtime_s;
  }
  figures.wait_s += loop.DrainForMeanWaitS();
}

// A factor that is corrected in steps, within bounds.
class Correction {
 public:
  // Returns by how much the factor has changed.
  double Step(double wanted, double found, double step) {
    // Linear in what is found, so that it is the mean that comes right.
    const double shortfall = std::max(1 - found / wanted, -2.0);
    const double before = factor_;
    factor_ =
        std::clamp(factor_ * portable::Exp(shortfall * step), 1 / kMostCorrection, kMostCorrection);
    return factor_ / before;
  }
  double factor() const { return factor_; }

 private:
  double factor_ = 1;
};

void Store(const Tables& tables, v1::UsersModel& model) {
  auto stint = tables.stints.begin();
  for (v1::UsersModel::User& user : *model.mutable_users()) {
    for (v1::UsersModel::Spell& spell : *user.mutable_spells()) {
      for (v1::UsersModel::Stint& stored : *spell.mutable_stints()) {
        stored.mutable_factors()->Assign(stint->factors.begin(), stint->factors.end());
        ++stint;
      }
    }
  }
  model.clear_hazards();
  for (const auto& state : tables.hazards) model.mutable_hazards()->Add(state.begin(), state.end());
  model.set_restraint(tables.restraint);
}

double Sum(const auto& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

}  // namespace

Status Calibrate(Fitting& fitting, const ByClockAndOctave<double>& logged_bursts,
                 v1::UsersModel& model) {
  const Trace& log = fitting.trace;
  ASSIGN_OR_RETURN(Tables tables, Tables::Load(model, {log.procs, log.calendar}));
  Figures logged{std::vector<double>(model.cycle_size())};
  Measure(log, logged);
  const size_t streams = std::clamp<size_t>(kJobsInAStep / log.jobs(), 1, kMostStreams);
  const size_t steps = std::clamp(kJobsInAll / (streams * log.jobs()), kFewestSteps, kMostSteps);
  // A round is a whole number of units, and the log is not.
  const double logs =
      static_cast<double>(streams * tables.RoundS()) / static_cast<double>(log.SpanS());

  std::vector<Correction> stints(tables.stints.size());
  ByClockAndOctave<Correction> octaves;
  std::vector<Correction> hours(logged.hours.size());
  Correction load;
  const size_t late_steps = steps / 2;
  double late_wait_s = 0;
  for (size_t number = 0; number < steps; ++number) {
    Tally tally{std::vector<double>(tables.stints.size())};
    Figures made{std::vector<double>(logged.hours.size())};
    for (size_t stream = 0; stream < streams; ++stream) {
      const size_t done = number * streams + stream;
      RETURN_IF_ERROR(fitting.progress.Step("calibrating", 1.0 * done / (steps * streams)));
      Run(tables, {kSeed + done, log.submit_time[0]}, tally, made);
    }
    // Robbins and Monro's falling steps average out the streams' noise.
    const double step = 3.0 / (4.0 + number);
    const double wait_s = made.wait_s / streams;
    if (number + late_steps >= steps) late_wait_s += wait_s / static_cast<double>(late_steps);

    if (number >= 4) load.Step(logged.work * logs + 1, made.work + 1, step);
    for (size_t i = 0; i < stints.size(); ++i) {
      Stint& stint = tables.stints[i];
      const double wanted =
          stint.bursts.size() * logs * portable::Pow(load.factor(), stint.heaviness);
      const double change = stints[i].Step(wanted + 1, tally.stint_bursts[i] + 1, step);
      // How soon a user answers a result stays as counted. Raised to make up for the bursts that
      // are held back, it was a third too high on SDSC.
      for (uint32_t band = 0; band < kBands; ++band) {
        if (band != BandOf(kSinceFinish, 0)) stint.factors[band] *= static_cast<float>(change);
      }
    }
    const double scale = (Sum(tally.bursts[0]) + Sum(tally.bursts[1]) + 1) /
                         (Sum(logged_bursts[0]) + Sum(logged_bursts[1]) + 1);
    for (uint32_t clock = 0; clock < kClocks; ++clock) {
      for (uint32_t octave = 0; octave < kOctaves; ++octave) {
        const double change = octaves[clock][octave].Step(logged_bursts[clock][octave] * scale + 10,
                                                          tally.bursts[clock][octave] + 10, step);
        for (uint32_t state = 0; state < kStates; ++state) {
          if (ClockOf(state) == clock) tables.hazards[state][octave] *= change;
        }
      }
    }
    for (size_t hour = 0; hour < hours.size(); ++hour) {
      const double even = 0.2 / static_cast<double>(hours.size());
      (*model.mutable_cycle())[static_cast<int>(hour)] *=
          hours[hour].Step(logged.hours[hour] / Sum(logged.hours) + even,
                           made.hours[hour] / (Sum(made.hours) + 1) + even, step / 2);
    }
    ASSIGN_OR_RETURN(tables.cycle,
                     WeeklyCycle::Make({model.cycle().data(), hours.size()}, Calendar()));
    if (logged.wait_s >= kShortestWaitS) {
      const double excess = std::clamp(portable::Log((wait_s + 1) / logged.wait_s), -1.0, 1.0);
      tables.restraint =
          std::clamp(tables.restraint + kRestraintGain * step * excess * (1 + tables.restraint),
                     0.0, kMostRestraint);
    }
  }
  Store(tables, model);
  if (logged.wait_s >= kShortestWaitS) {
    fitting.notes.push_back(fmt::format(
        "calibrated: under EASY, the mean wait of its streams is {:.2f} times the log's",
        late_wait_s / logged.wait_s));
  }
  return OkStatus();
}

}  // namespace jobcast::users
