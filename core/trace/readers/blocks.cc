// Listings with a block of lines for each job, and an attribute on each line.

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>

#include "core/trace/readers/listings.h"
#include "core/trace/readers/readers.h"
#include "core/trace/rows/named_rows.h"

namespace jobcast {
namespace {

constexpr std::string_view kQstatOpening = "Job Id:";

// Splits "Name = value"; the name is empty if the line is something else.
NamedValues::Pair SplitAssignment(std::string_view line) {
  const size_t sign = line.find(" =");
  const std::string_view name = Trim(line.substr(0, sign));
  const auto is_letter = [](char c) {
    return absl::ascii_isalnum(c) || c == '_' || c == '.' || c == '-';
  };
  if (sign == std::string_view::npos || !std::ranges::all_of(name, is_letter)) return {};
  return {name, Trim(line.substr(sign + 2))};
}

// Gathers a block's attributes, and hands them over with the ledger at its first line.
class Block {
 public:
  Block(Ledger& ledger, std::function<void(const NamedValues&)> add)
      : ledger_(ledger), add_(std::move(add)) {}

  const NamedValues& attributes() const { return attributes_; }

  void Add(std::string_view name, std::string_view value) {
    constexpr size_t kLongestValue = size_t{64} << 10;  // Only an environment is longer.
    if (attributes_.pairs().empty()) {
      line_number_ = ledger_.line_number();
      first_line_ = ledger_.line().substr(0, Collector::kLongestName);
    }
    if (ledger_.line_is_open()) {
      ledger_.Note("a file's last line has no line end, so its last value may be cut short");
    }
    attributes_.AddCopy(name.substr(0, Collector::kLongestName), value.substr(0, kLongestValue));
  }

  void End() {
    if (attributes_.pairs().empty() || !ledger_.status().ok()) return;
    const uint64_t line_number = ledger_.line_number();
    const std::string_view line = ledger_.line();
    const bool line_is_open = ledger_.line_is_open();
    ledger_.MoveTo(line_number_, first_line_);
    add_(attributes_);
    ledger_.MoveTo(line_number, line, line_is_open);
    attributes_.Clear();
  }

 private:
  Ledger& ledger_;
  const std::function<void(const NamedValues&)> add_;
  NamedValues attributes_;
  uint64_t line_number_ = 0;
  std::string first_line_;
};

}  // namespace

bool IsQacct(std::string_view head, const ReaderOptions& /*options*/) {
  // A table's header may begin with either name, but not both.
  const auto has = [&](std::string_view name) {
    return AnyEarlyLine(head, [&](std::string_view line) {
      return line.starts_with(name) && line.size() > name.size() && IsBlank(line[name.size()]);
    });
  };
  return has("jobnumber") && has("qsub_time");
}

void ReadQacct(TextStream& text, Collector& log) {
  Ledger& ledger = log.ledger();
  ledger.FoundFormat("qacct");
  RowReader rows(log, Dialect::kScheduler);
  Block block(ledger, [&](const NamedValues& job) {
    job.Has("qname") || job.Has("jobnumber") ? AddGridEngineJob(job, ledger, rows)
                                             : ledger.Skip("text beside the jobs");
  });
  std::string spaced;
  for (std::string_view line; ledger.NextLine(text, line);) {
    // A listing that was pasted from a web page may have no-break spaces.
    if (line.find("\u00A0") != std::string_view::npos) {
      line = spaced = absl::StrReplaceAll(std::string(line), {{"\u00A0", " "}});
    }
    line = Trim(line);
    const std::string_view name = line.substr(0, line.find_first_of(" \t"));
    // qname opens a record, also where the rules between them were removed.
    if (line.starts_with("====") || name == "qname") block.End();
    if (!line.starts_with("====")) block.Add(name, Trim(line.substr(name.size())));
  }
  block.End();
  rows.Finish();
}

bool IsQstat(std::string_view head, const ReaderOptions& /*options*/) {
  return AnyEarlyLine(head,
                      [](std::string_view line) { return line.starts_with(kQstatOpening); }) &&
         head.find("job_state = ") != std::string_view::npos;
}

void ReadQstat(TextStream& text, Collector& log) {
  Ledger& ledger = log.ledger();
  ledger.FoundFormat("qstat");
  RowReader rows(log, Dialect::kScheduler);
  Block block(ledger, [&](const NamedValues& job) { AddQstatJob(job, ledger, rows); });
  std::string attribute;  // A long one goes on in lines that begin with a tab.
  const auto end_attribute = [&] {
    if (const auto [name, value] = SplitAssignment(attribute); !name.empty())
      block.Add(name, value);
    attribute.clear();
  };
  for (std::string_view line; ledger.NextLine(text, line);) {
    const bool is_indented_by_tab = line.starts_with('\t');
    line = Trim(line);
    if (line.starts_with(kQstatOpening)) {
      end_attribute();
      block.End();
      block.Add(kRecordName, Trim(line.substr(kQstatOpening.size())));
    } else if (block.attributes().pairs().empty()) {
      ledger.Skip("text above the jobs");
    } else if (is_indented_by_tab && SplitAssignment(line).first.empty()) {
      if (attribute.size() < TextStream::kLongestLine) attribute += line;
    } else {
      end_attribute();
      attribute = line;
      if (SplitAssignment(line).first.empty()) ledger.Skip("text beside the jobs");
    }
  }
  end_attribute();
  block.End();
  rows.Finish();
}

bool IsClassAds(std::string_view head, const ReaderOptions& /*options*/) {
  // An ad has hundreds of lines, in any order.
  return (head.starts_with("QDate = ") || head.find("\nQDate = ") != std::string_view::npos) &&
         AnyEarlyLine(head,
                      [](std::string_view line) { return !SplitAssignment(line).first.empty(); });
}

void ReadClassAds(TextStream& text, Collector& log) {
  Ledger& ledger = log.ledger();
  NamedRows rows(log, "condor");
  Block block(ledger, [&](const NamedValues& job) {
    if (std::ranges::count(job.pairs(), "QDate", &NamedValues::Pair::first) > 1) {
      return ledger.Fail(
          InvalidArgument("several jobs run together here, with no empty line between them"));
    }
    Row row;
    for (auto [name, value] : job.pairs()) {
      if (value.size() >= 2 && value.starts_with('"') && value.ends_with('"')) {
        value = value.substr(1, value.size() - 2);
      }
      if (const Column* column = rows.Find(name)) row.Set(*column, value);
    }
    rows.Add(row);
  });
  // An empty line ends an ad, and in the history file a banner does.
  uint64_t previous = 0;
  for (std::string_view line; ledger.NextLine(text, line); previous = text.line_number()) {
    const auto [name, value] = SplitAssignment(line);
    if (text.line_number() > previous + 1 || line.starts_with("***")) block.End();
    if (!name.empty()) {
      block.Add(name, value);
    } else if (!line.starts_with("***")) {
      ledger.Skip("text beside the jobs");
    }
  }
  block.End();
  rows.Finish();
}

}  // namespace jobcast
