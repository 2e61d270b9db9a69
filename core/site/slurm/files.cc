// Tells Slurm's files apart, and reads each into records. No message quotes a line, since a file
// that was given by mistake may hold a password.
#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/site/slurm/records.h"

namespace jobcast::site {
namespace {

constexpr size_t kDeepestInclude = 10;
constexpr size_t kMostIncludes = 10'000;
constexpr std::string_view kBlanks = " \t";

struct Line {
  std::string place;
  std::string text;
};

std::string Stripped(const std::string& text) {
  return std::string(absl::StripAsciiWhitespace(text));
}

std::vector<Line> LinesOf(const SlurmFile& file) {
  std::vector<Line> lines;
  const std::string name = Printable(file.name);
  size_t number = 0;
  const std::string text = absl::StrReplaceAll(absl::StripPrefix(file.text, "\xef\xbb\xbf"),
                                               {{"\r\n", "\n"}, {"\r", "\n"}});
  for (const absl::string_view line : absl::StrSplit(text, '\n'))
    lines.push_back({fmt::format("{}:{}", name, ++number), std::string(line)});
  return lines;
}

// Without comments, and with a line that ends in a backslash joined to the next, even if that is
// blank. Two backslashes stand for one.
std::vector<Line> ConfLinesOf(const SlurmFile& file) {
  std::vector<Line> lines;
  bool goes_on = false;
  for (Line& line : LinesOf(file)) {
    size_t mark = line.text.find('#');
    while (mark != std::string::npos && mark > 0 && line.text[mark - 1] == '\\')
      mark = line.text.find('#', mark + 1);
    std::string text(absl::StripTrailingAsciiWhitespace(line.text.substr(0, mark)));
    const size_t backslashes = text.size() - (text.find_last_not_of('\\') + 1);
    const bool joins = std::exchange(goes_on, backslashes % 2 == 1);
    if (goes_on) text.pop_back();
    if (!joins) lines.push_back({line.place});
    lines.back().text += text;
  }
  for (Line& line : lines) line.text = Stripped(line.text);
  std::erase_if(lines, [](const Line& line) { return line.text.empty(); });
  return lines;
}

// The KEY=VALUE of a line. Other words are passed over. slurm.conf may have blanks around the mark.
std::vector<Setting> SettingsIn(const Line& line, bool is_conf) {
  std::vector<Setting> settings;
  const std::string& text = line.text;
  const auto after_blanks = [&](size_t at) {
    return std::min(text.find_first_not_of(kBlanks, at), text.size());
  };
  for (size_t at = after_blanks(0); at < text.size(); at = after_blanks(at)) {
    const size_t key_end = std::min(text.find_first_of("= \t", at), text.size());
    const std::string key = text.substr(at, key_end - at);
    at = is_conf ? after_blanks(key_end) : key_end;
    if (at == text.size() || text[at] != '=') continue;
    at = std::min(text.find_first_not_of('=', at), text.size());  // Slurm forgives a doubled mark.
    const size_t word = after_blanks(at);
    const bool next_is_key = text.find('=', word) < text.find_first_of(kBlanks, word);
    if (is_conf && (settings.empty() || !next_is_key)) at = word;
    const bool quoted = at < text.size() && text[at] == '"';
    const size_t end =
        std::min(quoted ? text.find('"', ++at) : text.find_first_of(kBlanks, at), text.size());
    settings.push_back({line.place, key, text.substr(at, end - at)});
    at = end + 1;
  }
  return settings;
}

bool IsScontrolDump(const std::string& text) {
  const auto has = [&](const char* part) { return absl::StrContains(text, part); };
  return has("Configuration data as of") || has("No reservations in the system") ||
         has("\nSLURM_VERSION ") || (has("NodeName=") && has(" CPUTot=")) ||
         (has("PartitionName=") && has(" TotalNodes=")) ||
         (has("ReservationName=") && has(" EndTime="));
}

// The key that a column's long and short names share.
std::string ColumnKey(const std::string& heading) {
  constexpr std::pair<std::string_view, std::string_view> kShorter[] = {
      {"peruser", "PU"},         {"peraccount", "PA"},     {"peracct", "PA"},
      {"durationperjob", ""},    {"perjob", ""},           {"fairshare", "Share"},
      {"parname", "ParentName"}, {"defaultqos", "DefQOS"}, {"timestart", "Start"},
      {"timeend", "End"}};
  std::string key = absl::StrReplaceAll(Stripped(heading), {{" ", ""}});
  for (const auto& [part, shorter] : kShorter) {
    if (const size_t at = Lower(key).find(part); at != std::string::npos)
      key.replace(at, part.size(), shorter);
  }
  return key;
}

// sacctmgr quotes nothing, but a spreadsheet may. Unlike CellSplitter, this keeps the indentation
// that shows an account's depth.
Names CellsOf(const std::string& line, char delimiter) {
  Names cells;
  const std::string text = line + delimiter;
  for (size_t at = 0; at < text.size();) {
    const size_t close =
        text[at] == '"' ? text.find(std::string{'"', delimiter}, at + 1) : std::string::npos;
    const bool quoted = close != std::string::npos;
    const size_t end = quoted ? close + 1 : text.find(delimiter, at);
    cells.push_back(quoted ? text.substr(at + 1, close - at - 1) : text.substr(at, end - at));
    at = end + 1;
  }
  return cells;
}

// The first line of one of sacctmgr's dumps.
struct Heading {
  explicit Heading(const std::string& line) {
    const size_t first = line.find_first_of("|\t;,");
    if (first != std::string::npos) delimiter = line[first];
    for (const std::string& cell : CellsOf(line, delimiter)) keys.push_back(ColumnKey(cell));
  }

  // The number of columns if it is not there.
  size_t PlaceOf(std::string_view key) const {
    return std::ranges::find(keys, key, Lower) - keys.begin();
  }
  bool Has(std::string_view key) const { return PlaceOf(key) < keys.size(); }

  char delimiter = '|';
  Names keys;
};

// A spreadsheet's row of sums. Slurm writes the names of clusters, accounts and QOS in lower case.
bool IsTotal(const Names& cells) {
  const std::string label = Stripped(cells.front());
  return label != Lower(label) && Has({"total", "totals", "grand total", "sum"}, Lower(label));
}

class FileReader {
 public:
  FileReader(std::span<const SlurmFile> files, Names& warnings)
      : files_(files), warnings_(warnings) {}

  StatusOr<SlurmRecords> Read() {
    for (const bool dumps : {false, true}) {
      for (const SlurmFile& file : files_) {
        if (file.included_as.empty() && IsScontrolDump(file.text) == dumps)
          RETURN_IF_ERROR(dumps ? ReadDump(file) : ReadOther(file));
      }
    }
    return std::move(records_);
  }

 private:
  Status ReadOther(const SlurmFile& file) {
    const std::vector<Line> lines = ConfLinesOf(file);
    if (lines.empty()) {
      warnings_.push_back(fmt::format("{} is empty", Printable(file.name)));
      return OkStatus();
    }
    const std::string& first = lines.front().text;
    if (absl::StrContains(first, '|') || TableOf(Heading(first)) != nullptr) return ReadTable(file);
    if (lines.size() > 1 && lines[1].text.starts_with("---")) {
      return InvalidArgument(
          "{}: the columns are aligned, which cuts their values short: run sacctmgr with -P",
          lines[1].place);
    }
    const auto has_key = [&](std::initializer_list<std::string_view> keys) {
      return std::ranges::any_of(lines, [&](const Line& line) {
        return std::ranges::any_of(SettingsIn(line, true), [&](const Setting& setting) {
          return std::ranges::count(keys, Lower(setting.key)) > 0;
        });
      });
    };
    if (has_key({"clustername", "slurmctldhost", "controlmachine", "partitionname", "selecttype",
                 "schedulertype", "schedulerparameters", "prioritytype"}) ||
        (has_key({"nodename"}) && !has_key({"name", "autodetect"}))) {
      return ReadConf(file, 0);
    }
    if (has_key({"autodetect", "file", "switchname", "blockname", "constraincores"})) {
      warnings_.push_back(
          fmt::format("{} is passed over: gres.conf, topology.conf and cgroup.conf "
                      "are not read",
                      Printable(file.name)));
      return OkStatus();
    }
    return InvalidArgument(
        "{}: this is not slurm.conf, nor what `scontrol show` prints of config, node, partition or "
        "reservation, nor what `sacctmgr -P show` prints of qos, assoc or event",
        Printable(file.name));
  }

  Status ReadConf(const SlurmFile& file, size_t depth) {
    for (const Line& line : ConfLinesOf(file)) {
      const size_t word_end = line.text.find_first_of(kBlanks);
      if (word_end != std::string::npos && Lower(line.text.substr(0, word_end)) == "include") {
        RETURN_IF_ERROR(Include(line, Stripped(line.text.substr(word_end)), depth));
        continue;
      }
      const std::vector<Setting> settings = SettingsIn(line, true);
      if (settings.empty()) return InvalidArgument("{}: the line is not KEY=VALUE", line.place);
      const std::string kind = Lower(settings.front().key);
      const Setting& name = settings.front();
      if ((kind == "nodename" || kind == "partitionname") && absl::StrContains(name.value, '='))
        return InvalidArgument("{}: the name has a \"=\": put quotes around one value only",
                               line.place);
      if (kind == "nodename") {
        AddWithDefaults(settings, node_defaults_, records_.nodes);
      } else if (kind == "partitionname") {
        const std::string& first =
            partition_places_.try_emplace(name.value, line.place).first->second;
        if (first != line.place && !name.Is("default"))
          return name.Wrong(fmt::format("is also at {}: Slurm allows one line for each", first));
        AddWithDefaults(settings, partition_defaults_, records_.partitions);
      } else if (kind == "nodeset") {
        Record none;
        AddWithDefaults(settings, none, records_.node_sets);
      } else {
        for (const Setting& setting : settings) records_.config.Set(setting);
      }
    }
    return OkStatus();
  }

  Status Include(const Line& line, const std::string& word, size_t depth) {
    if (depth == kDeepestInclude || ++includes_ > kMostIncludes)
      return InvalidArgument("{}: the includes form a circle, or are too many", line.place);
    bool found = absl::StrContains(word, '*');
    for (const SlurmFile& file : files_) {
      if (file.included_as != word) continue;
      found = true;
      RETURN_IF_ERROR(ReadConf(file, depth + 1));
    }
    if (found) return OkStatus();
    return InvalidArgument("{}: the included file {} was not found: put it beside slurm.conf",
                           line.place, Quoted(word));
  }

  static void AddWithDefaults(const std::vector<Setting>& settings, Record& defaults,
                              std::vector<Record>& records) {
    const bool is_default = settings.front().Is("default");
    Record& record = is_default ? defaults : records.emplace_back(defaults);
    for (Setting setting : settings) {
      const std::string key = Lower(setting.key);
      if (key == "features") setting.key = "Feature";
      // Slurm takes these only from a partition's own line.
      if (!is_default || !Has({"exclusiveuser", "exclusivetopo", "selecttypeparameters"}, key))
        record.Set(std::move(setting));
    }
  }

  // One file may hold several of scontrol's dumps.
  Status ReadDump(const SlurmFile& file) {
    constexpr std::string_view kDated = "Configuration data as of ";
    Record* record = nullptr;
    for (const Line& line : LinesOf(file)) {
      const std::string text(absl::StripTrailingAsciiWhitespace(line.text));
      if (text.empty()) continue;
      const bool begins = !absl::ascii_isblank(text.front());
      if (begins) record = nullptr;
      if (text.starts_with("NodeName=")) record = &records_.nodes.emplace_back();
      if (text.starts_with("PartitionName=")) record = &records_.partitions.emplace_back();
      if (text.starts_with("ReservationName=")) record = &records_.reservations.emplace_back();
      records_.has_reservations |=
          text.starts_with("ReservationName=") || text.starts_with("No reservations");
      if (record != nullptr) {
        // Free text, such as a reason, comes after the settings.
        for (Setting& setting : SettingsIn(line, false)) record->Set(std::move(setting), false);
      } else if (text.starts_with(kDated)) {
        records_.config.Set({line.place, "DumpTime", text.substr(kDated.size())});
      } else if (const size_t mark = text.find('='); begins && mark != std::string::npos) {
        records_.config.Set(
            {line.place, Stripped(text.substr(0, mark)), Stripped(text.substr(mark + 1))});
      }
    }
    return OkStatus();
  }

  // Null if it is none of sacctmgr's.
  std::vector<Record>* TableOf(const Heading& heading) {
    const auto has = [&](std::string_view key) { return heading.Has(key); };
    if (has("nodename") && has("start") && has("end")) return &records_.events;
    if (has("account") && has("user") && !has("jobid") && !has("submit") && !has("rawshares"))
      return &records_.associations;
    if (has("name") &&
        (has("priority") || has("usagefactor") || has("maxwall") || has("maxtrespu")))
      return &records_.qos;
    return nullptr;
  }

  Status ReadTable(const SlurmFile& file) {
    std::vector<Line> lines = LinesOf(file);
    std::erase_if(lines, [](const Line& line) { return Stripped(line.text).empty(); });
    const Heading heading(lines.front().text);
    const Names& keys = heading.keys;
    std::vector<Record>* const records = TableOf(heading);
    if (records == nullptr) {
      return InvalidArgument(
          "{}: these are not the headings of `sacctmgr -P show qos`, `assoc` or `event`, which "
          "must come first and have Name, or Account and User, or NodeName, Start and End",
          lines.front().place);
    }
    records_.has_parents |= records == &records_.associations && heading.Has("parentname");
    const size_t reason = heading.PlaceOf("reason");
    const size_t account = heading.PlaceOf("account");
    Names above;  // With `tree`, sacctmgr indents each account by its depth.
    for (const Line& line : std::span(lines).subspan(1)) {
      Names cells = CellsOf(line.text, heading.delimiter);
      if (IsTotal(cells)) {
        warnings_.push_back(fmt::format("{}: the row of totals is passed over", line.place));
        continue;
      }
      if (cells.size() > keys.size() && reason < keys.size()) {
        const auto first = cells.begin() + static_cast<ptrdiff_t>(reason);
        cells.erase(first, first + static_cast<ptrdiff_t>(cells.size() - keys.size()));
      }
      if (cells.size() != keys.size()) {
        return InvalidArgument("{}: the line has {} fields, but the heading has {}", line.place,
                               cells.size(), keys.size());
      }
      if (std::ranges::all_of(cells, &std::string::empty, Stripped)) continue;
      Record& record = records->emplace_back();
      size_t depth = 0;
      for (size_t column = 0; column < keys.size(); ++column) {
        record.Set({line.place, keys[column], Stripped(cells[column])});
        if (column == account) depth = cells[column].find_first_not_of(' ');
      }
      if (records == &records_.qos && record.Get("Name") == nullptr)
        return InvalidArgument("{}: the QOS has no name", line.place);
      if (record.Get("Account") == nullptr || record.Get("User") != nullptr) continue;
      above.resize(std::min(depth, above.size()));
      if (!above.empty()) record.Set({line.place, "ParentName", above.back()}, false);
      records_.has_parents |= !above.empty();
      above.push_back(record.Text("Account"));
    }
    return OkStatus();
  }

  const std::span<const SlurmFile> files_;
  Names& warnings_;
  SlurmRecords records_;
  Record node_defaults_;
  Record partition_defaults_;
  std::map<std::string, std::string> partition_places_;
  size_t includes_ = 0;
};

}  // namespace

StatusOr<SlurmRecords> ReadSlurmFiles(std::span<const SlurmFile> files, Names& warnings) {
  return FileReader(files, warnings).Read();
}

}  // namespace jobcast::site
