#pragma once

// Scorecards as people read them. Each text ends in a line break, or is empty.

#include <string>

namespace jobcast {
namespace v1 {
class BriefScorecard;
class FamilyRanking;
class Scorecard;
}  // namespace v1

// A table with a heading for each group of lines.
std::string ScorecardText(const v1::Scorecard& card);

// A line for each group, with the worst verdict in it.
std::string BriefScorecardText(const v1::BriefScorecard& card);

// A table of the families, best first.
std::string RankingText(const v1::FamilyRanking& ranking);

}  // namespace jobcast
