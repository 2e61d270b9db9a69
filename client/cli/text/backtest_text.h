#pragma once

#include <string>

namespace jobcast {
namespace v1 {
class BacktestResult;
class TrackerScores;
}  // namespace v1

// A tracker's scores beside its baselines, as tables; empty while nothing has been scored.
std::string ScoresText(const v1::TrackerScores& scores);

std::string BacktestText(const v1::BacktestResult& result);

}  // namespace jobcast
