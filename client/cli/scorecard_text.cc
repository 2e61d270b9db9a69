#include "client/cli/scorecard_text.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "client/cli/terminal.h"
#include "core/base/text.h"
#include "jobcast/v1/scorecard.pb.h"

namespace jobcast {
namespace {

using ScoreLines = google::protobuf::RepeatedPtrField<v1::ScoreLine>;

const char* VerdictText(v1::Verdict verdict) {
  if (verdict == v1::VERDICT_GOOD) return "good";
  if (verdict == v1::VERDICT_FAIR) return "fair";
  return verdict == v1::VERDICT_POOR ? "poor" : "not judged";
}

std::string ErrorText(const v1::ScoreLine& line, double error) {
  if (line.comparison() == v1::COMPARISON_DISTANCE) return fmt::format("{:.3f}", error);
  if (line.comparison() == v1::COMPARISON_DIFFERENCE) return fmt::format("{:+.3f}", error);
  return fmt::format("{:+.{}f}%", 100 * error, std::abs(error) < 0.1 ? 1 : 0);
}

std::string MedianErrorText(const v1::ScoreLine& line) {
  return line.has_error() ? ErrorText(line, line.error()) : "-";
}

std::string ValueText(const v1::ScoreLine& line, double value) {
  if (line.comparison() == v1::COMPARISON_DISTANCE) return "";
  if (value >= 100) return FormatCount(std::llround(value));
  return fmt::format("{:.{}f}", value, value >= 10 ? 1 : 3);
}

std::vector<std::string> RowOf(const v1::ScoreLine& line) {
  const auto seed_error = [&](double error) {
    return line.has_error() ? ErrorText(line, error) : "-";
  };
  return {"  " + line.title() + (line.name().ends_with("_s") ? " (s)" : ""),
          ValueText(line, line.log_value()),
          ValueText(line, line.model_value()),
          MedianErrorText(line),
          seed_error(line.error_p10()),
          seed_error(line.error_p90()),
          line.has_halves_error() ? ErrorText(line, line.halves_error()) : "-",
          VerdictText(line.verdict())};
}

std::string Count(const ScoreLines& lines, v1::Verdict verdict) {
  return std::to_string(std::count_if(lines.begin(), lines.end(), [&](const v1::ScoreLine& line) {
    return line.verdict() == verdict;
  }));
}

}  // namespace

std::string ScorecardText(const v1::Scorecard& card) {
  std::vector<std::vector<std::string>> rows;
  std::string group;
  for (const v1::ScoreLine& line : card.lines()) {
    if (line.group() != group) rows.push_back({group = line.group()});
    rows.push_back(RowOf(line));
  }
  return Table({"", "log", "model", "error", "p10", "p90", "halves", "verdict"}, rows) +
         fmt::format(
             "\n{} good, {} fair, {} poor; misfit {:.2f} (the mean error of the main lines, in "
             "tolerances).\n"
             "error: the median over the seeds, with its percentiles. halves: the log's second "
             "half\n"
             "against its first.\n",
             Count(card.lines(), v1::VERDICT_GOOD), Count(card.lines(), v1::VERDICT_FAIR),
             Count(card.lines(), v1::VERDICT_POOR), card.misfit());
}

std::string BriefScorecardText(const v1::BriefScorecard& card) {
  std::string text;
  for (auto line = card.lines().begin(); line != card.lines().end();) {
    const std::string& group = line->group();
    v1::Verdict worst = v1::VERDICT_UNSPECIFIED;
    std::string errors;
    for (; line != card.lines().end() && line->group() == group; ++line) {
      if (line->verdict() != v1::VERDICT_NOT_JUDGED) worst = std::max(worst, line->verdict());
      errors +=
          fmt::format("{}{} {}", errors.empty() ? "" : ", ", line->title(), MedianErrorText(*line));
    }
    text +=
        Printable(fmt::format("{:<19}{}, off by: {}", group + ":", VerdictText(worst), errors)) +
        "\n";
  }
  return text;
}

std::string RankingText(const v1::FamilyRanking& ranking) {
  if (ranking.entries().empty()) return "";
  std::vector<std::vector<std::string>> rows;
  for (const v1::FamilyRanking::Entry& entry : ranking.entries()) {
    const ScoreLines& lines = entry.lines();
    if (lines.empty()) {
      rows.push_back({entry.family(), "", "", "", "", "not fitted: " + entry.failure()});
      continue;
    }
    const v1::ScoreLine& worst =
        *std::max_element(lines.begin(), lines.end(), [](const auto& a, const auto& b) {
          return std::abs(a.error()) / a.tolerance() < std::abs(b.error()) / b.tolerance();
        });
    rows.push_back({entry.family(), fmt::format("{:.2f}", entry.misfit()),
                    Count(lines, v1::VERDICT_GOOD), Count(lines, v1::VERDICT_FAIR),
                    Count(lines, v1::VERDICT_POOR), worst.title() + " " + MedianErrorText(worst)});
  }
  return Table({"family", "misfit", "good", "fair", "poor", "furthest off"}, rows);
}

}  // namespace jobcast
