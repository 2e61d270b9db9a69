// The table of `bjobs -o`. Unless it was given a delimiter, single spaces part its columns, and
// also the words of its dates, amounts and names.

#include <absl/strings/ascii.h>

#include <array>

#include "core/trace/readers/listings.h"
#include "core/trace/readers/readers.h"
#include "core/trace/readers/table_layout.h"

namespace jobcast {
namespace bjobs {
namespace {

using Words = std::span<const std::string_view>;

struct Header {
  std::string delimiter;
  std::vector<std::string> names;  // In capitals.
};

std::optional<Header> ParseHeader(std::string_view line) {
  constexpr size_t kMostColumns = 200;
  CellSplitter splitter;
  for (const char* delimiter : {",", "|", ";", "\t", "^", " "}) {
    Header header{delimiter};
    for (const std::string_view name : splitter.Split(line, delimiter, true)) {
      header.names.push_back(absl::AsciiStrToUpper(std::string(name)));
    }
    const auto has = [&](const char* name) { return std::ranges::count(header.names, name) > 0; };
    if (header.names.size() <= kMostColumns && has("SUBMIT_TIME") &&
        (has("STAT") || (has("JOBID") && (has("FINISH_TIME") || has("RUN_TIME"))))) {
      return header;
    }
  }
  return std::nullopt;
}

// "Mar 17 09:00", before any year or letter.
bool BeginsDate(Words words) {
  return words.size() >= 3 && words[0].size() == 3 && absl::ascii_isupper(words[0][0]) &&
         ParseDigits(words[1]) && words[2].find(':') != std::string_view::npos;
}

// Whether `words`, of which there is at least one, may be the whole value of the column `name`.
bool MayBeValue(std::string_view name, Words words) {
  constexpr std::string_view kFreeText[] = {"JOB_NAME",    "COMMAND",    "REASON", "RESREQ",
                                            "DESCRIPTION", "DEPENDENCY", "CWD",    "FILE"};
  if (std::ranges::any_of(kFreeText, [&](auto end) { return name.ends_with(end); })) return true;
  if (BeginsDate(words)) {
    words = words.subspan(3);
    if (!words.empty() && words[0].size() == 4 && ParseDigits(words[0])) words = words.subspan(1);
    if (!words.empty() && words[0].size() == 1 && absl::ascii_isupper(words[0][0]))
      words = words.subspan(1);
    return words.empty() && name.ends_with("_TIME");
  }
  if (name == "SUBMIT_TIME" || name == "START_TIME" || name == "FINISH_TIME") {
    return words.size() == 1 && words[0] == "-";
  }
  const auto is_unit = [](auto word) { return word == "second(s)" || word.ends_with("bytes"); };
  if (words.size() == 2) return IsBareNumber(words[0]) && is_unit(words[1]);
  const bool is_number = name == "JOBID" || name.ends_with("_SLOT") || name == "SLOTS";
  return words.size() == 1 && !is_unit(words[0]) &&
         (!is_number || IsDigit(words[0][0]) || words[0] == "-");
}

// Joins `words` into a value for each column. Gives nothing unless there is just one way to do so.
std::vector<std::string_view> JoinWords(const std::vector<std::string>& names, Words words) {
  constexpr size_t kMostWords = 400;
  if (words.size() > kMostWords) return {};
  // ways[c][w] counts, up to 2, how the columns from c on can take the words from w on.
  struct Way {
    int count = 0;
    size_t end = 0;
  };
  std::vector<std::vector<Way>> ways(names.size() + 1, std::vector<Way>(words.size() + 1));
  ways.back().back().count = 1;
  for (size_t column = names.size(); column-- > 0;) {
    for (size_t word = 0; word < words.size(); ++word) {
      for (size_t end = word + 1; end <= words.size(); ++end) {
        const int rest = ways[column + 1][end].count;
        if (rest == 0 || !MayBeValue(names[column], words.subspan(word, end - word))) continue;
        ways[column][word] = {std::min(ways[column][word].count + rest, 2), end};
      }
    }
  }
  std::vector<std::string_view> values;
  for (size_t word = 0; ways[0][0].count == 1 && word < words.size();) {
    const size_t end = ways[values.size()][word].end;
    values.emplace_back(words[word].begin(), words[end - 1].end());
    word = end;
  }
  return values;
}

// False if the line is no row of that table.
bool ParseRow(const Header& header, std::string_view line, CellSplitter& splitter,
              NamedValues& job) {
  const bool by_spaces = header.delimiter == " ";
  std::vector<std::string_view> values = splitter.Split(Trim(line), header.delimiter, !by_spaces);
  if (by_spaces) values = JoinWords(header.names, values);
  if (values.size() != header.names.size()) return false;
  job.Clear();
  for (size_t i = 0; i < values.size(); ++i) job.Add(header.names[i], values[i]);
  return true;
}

}  // namespace
}  // namespace bjobs

// Other tables have such names too, so it takes a date as LSF writes it.
bool IsBjobsTable(std::string_view head, const ReaderOptions& options) {
  std::optional<bjobs::Header> header;
  CellSplitter splitter;
  NamedValues job;
  const bool has_row =
      options.columns.empty() && AnyEarlyLine(head, [&](std::string_view line) {
        if (!header) header = bjobs::ParseHeader(line);
        return header && bjobs::ParseRow(*header, line, splitter, job) &&
               bjobs::BeginsDate(CellSplitter().Split(job["SUBMIT_TIME"], " ", false));
      });
  return has_row && (HasBjobsFields(job) || !IsTable(head, options));
}

void ReadBjobsTable(TextStream& text, Collector& log) {
  Ledger& ledger = log.ledger();
  ledger.FoundFormat("bjobs");
  RowReader rows(log, Dialect::kScheduler);
  std::optional<bjobs::Header> header;
  CellSplitter splitter;
  NamedValues job;
  for (std::string_view line; ledger.NextLine(text, line);) {
    if (std::optional<bjobs::Header> another = bjobs::ParseHeader(Trim(line))) {
      if (header) ledger.Skip("repeated headers");
      header = std::move(another);
    } else if (!header) {
      ledger.Skip("text above the jobs");
    } else if (line.find_first_not_of(header->delimiter + " ") == std::string_view::npos) {
      continue;
    } else if (!bjobs::ParseRow(*header, line, splitter, job)) {
      ledger.Broken("wrong number of columns",
                    "the row does not fit the header in one way; bjobs -json leaves no doubt");
    } else {
      AddBjobsJob(job, ledger, rows);
    }
  }
  rows.Finish();
}

}  // namespace jobcast
