#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/evaluate/scorecard/profile.h"
#include "core/models/fitting/target.h"
#include "jobcast/v1/scorecard.pb.h"

namespace jobcast {

// What one line of a scorecard measures.
struct Figure {
  std::string name;
  std::string title;
  std::string group;
  // A fit that aims at this is calibrated on the figure.
  Target target = Target::kSizes;
  // The main figures make the misfit. Those that need no simulation make the brief scorecard.
  bool main = false;
  double tolerance = 0;
  // The tolerance is at least noise / sqrt(jobs): about what two samples of independent jobs from
  // one source stay within, 19 times in 20.
  double noise = 0;

  // A figure has a distance, or else a value, whose error is a difference unless it is relative.
  std::function<double(const Profile& model, const Profile& log)> distance;
  std::function<double(const Profile&)> value;
  bool relative = false;

  // The simulation that it needs, if any, as an index into Profile::services.
  std::optional<size_t> service;
  // If set, the figure has a line only where this holds for the model's columns and the log.
  std::function<bool(const ColumnSet& model, const Profile& log)> applies;
  // If set, the log's halves are compared only where this holds for both.
  std::function<bool(const Profile&)> is_in;
};

// In the order of a scorecard's lines.
const std::vector<Figure>& Figures();

inline constexpr double kServiceTolerance = 0.2;

// By its error, its tolerance and the error of the log's halves.
v1::Verdict VerdictOf(const v1::ScoreLine& line);

}  // namespace jobcast
