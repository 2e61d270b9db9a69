#pragma once

// A paper's own procedure can miss a log's mean gap or mean runtime many times over. A fit computes
// the exact means of the tables that the generator will draw from, and solves for the factor that
// makes them the log's.

#include <string_view>
#include <vector>

#include "core/models/families/renewal/renewal_model.h"
#include "core/models/family.h"
#include "core/stats/distributions/weighted_sample.h"

namespace jobcast {
namespace v1 {
class TimeCorrection;
}

// The option `form`: "corrected" or "paper".
OptionSpec FormOption();
inline bool WantsCorrection(const Options& options) { return options.Text("form") == "corrected"; }

// The mean gap at which `jobs` of the trace's jobs keep their share of its rate of arrivals.
double TargetGapS(const Trace& trace, size_t jobs);

// Each gives the stream the mean asked for, and bounds its times by the log's own; gaps also by a
// thousand times their mean.
void CorrectGaps(StreamGaps gaps, const WeightedSample& logged, double target_s,
                 v1::TimeCorrection& stored);
void CorrectRuntimes(StreamJobs jobs, const WeightedSample& logged, v1::TimeCorrection& stored);

// Says how far the paper's form is from the log, and what is left of that in the fitted model.
void ReportMeans(const LongRun& paper, const LongRun& fitted, Fitting& fitting);

// For loading. An absent message reads as no correction.
Status CheckCorrection(const v1::TimeCorrection& stored);
Correction CorrectionOf(const v1::TimeCorrection& stored);
// Refuses a stream in which time would stand still.
Status CheckMeanGaps(const std::vector<RenewalStream>& streams);

}  // namespace jobcast
