#pragma once

// Scorecards as people read them. Each text ends in a line break, or is empty.

#include <string>

namespace jobcast {
namespace v1 {
class BriefScorecard;
class FamilyRanking;
class Holdout;
class Scorecard;
}  // namespace v1

// A table with a heading for each group of lines.
std::string ScorecardText(const v1::Scorecard& card);

// What was fitted and scored, and a table of those errors beside the ones on the `whole` log.
std::string HoldoutText(const v1::Scorecard& whole, const v1::Holdout& holdout);

// A heading, and a line for each group, with the worst verdict in it.
std::string BriefScorecardText(const v1::BriefScorecard& card);

// A table of the families, best first.
std::string RankingText(const v1::FamilyRanking& ranking);

}  // namespace jobcast
