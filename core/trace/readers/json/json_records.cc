#include "core/trace/readers/json/json_records.h"

#include <utility>

#include "core/trace/readers/formats.h"

namespace jobcast {
namespace {

using Visit = std::function<void(const JsonRecord&)>;

constexpr std::string_view kKeysOfJobs[] = {"\"jobs\"", "\"Jobs\"", "\"RECORDS\""};
// A frame of pandas is one object, and so are a workload's profiles.
constexpr size_t kLargestTopObject = size_t{256} << 20;

// With an object on each line, a broken one harms no other.
bool HasRecordOnEachLine(std::string_view head) {
  const bool is_all = head.size() < TextStream::kHeadBytes;
  for (int objects = 0; objects < 3 && !head.empty();) {
    const std::string_view line = WithoutGrepPrefix(Trim(TakeUntil(head, '\n')), "{\"");
    if (objects == 0 && !OpensJson(line)) continue;
    const auto is_in_line = [&](std::string_view key) { return line.find(key) != line.npos; };
    if (line == "{" || line.starts_with('[') || std::ranges::any_of(kKeysOfJobs, is_in_line)) break;
    if (line.starts_with('{') && line.ends_with('}')) return is_all || !head.empty();
    ++objects;
  }
  return false;
}

void ReadLines(TextStream& text, Ledger& ledger, const Visit& visit) {
  bool has_records = false;
  for (std::string_view line; ledger.NextLine(text, line);) {
    line = WithoutGrepPrefix(Trim(line), "{\"");
    has_records |= line.starts_with('{');
    if (!has_records || line.starts_with("//") || line.starts_with('#')) {
      ledger.Skip("comments and prompts");
    } else {
      visit({line.ends_with("},") ? line.substr(0, line.size() - 1) : line});
    }
  }
}

// Follows brackets and strings, and copies each object without the spaces between its values.
class DocumentScanner {
 public:
  DocumentScanner(Ledger& ledger, const Visit& visit) : ledger_(ledger), visit_(visit) {}

  void Read(TextStream& text) {
    for (std::string_view block; ledger_.status().ok() && text.NextBlock(block);) {
      for (const char c : block) Scan(c);
      Limit(member_, TextStream::kLongestLine);
      Limit(top_, kLargestTopObject);
    }
    if (depth_ > 0 && text.status().ok()) {
      ledger_.MoveTo(line_, {});
      ledger_.Broken("last line cut off", "the JSON ends before its brackets are closed");
    }
  }

 private:
  struct Object {
    std::string text;  // Empty unless it is open.
    uint64_t line = 0;
  };

  void Limit(const Object& object, size_t most_bytes) {
    if (object.text.size() <= most_bytes) return;
    ledger_.MoveTo(object.line, {});
    ledger_.Fail(
        ResourceExhausted("the JSON object is longer than {} MiB; a log may be of any size with an "
                          "object for each job",
                          most_bytes >> 20));
  }

  bool IsBetweenMembers() const { return members_depth_ > 0 && member_.text.empty(); }
  std::string& Current() { return members_depth_ > 0 ? member_.text : top_.text; }

  void Scan(char c) {
    if (c == '\n') ++line_;
    if (in_string_) {
      in_string_ = escaped_ || c != '"';
      escaped_ = !escaped_ && c == '\\';
      if (in_string_ && IsBetweenMembers() && name_.size() < Collector::kLongestName) name_ += c;
      return Copy(c);
    }
    if (IsBlank(c)) {
      if (!Current().empty() && IsDigit(Current().back())) Copy(' ');  // "1 2" must not become 12.
    } else if (c == '{' || c == '[') {
      Open(c);
    } else if (c == '}' || c == ']') {
      Close(c);
    } else {
      in_string_ = c == '"' && depth_ > 0;
      if (in_string_ && IsBetweenMembers()) name_.clear();
      Copy(c);
    }
  }

  void Copy(char c) {
    if (!Current().empty() && skip_to_depth_ < 0) Current() += c;
  }

  // Whether the value that `c` opens holds the top object's jobs. Only qstat's is an object.
  bool OpensJobs(char c) const {
    std::string_view key = top_.text;
    if (depth_ != 1 || members_depth_ > 0 || !key.ends_with(':')) return false;
    key.remove_suffix(1);
    return c == '{'
               ? key.ends_with(kKeysOfJobs[1])
               : std::ranges::any_of(kKeysOfJobs, [&](auto each) { return key.ends_with(each); });
  }

  void Open(char c) {
    if (c == '{' && depth_ == members_depth_) {
      (depth_ == 0 ? top_ : member_) = {"{", line_};
    } else if (depth_ == 0 || OpensJobs(c)) {
      if (depth_ > 0) top_.text += "[]";
      held_jobs_ = depth_ > 0;
      members_depth_ = depth_ + 1;
      name_.clear();
    } else {
      // A job may have thousands of steps, and qstat does not escape its environment well.
      const bool is_unread = skip_to_depth_ < 0 && (Current().ends_with("\"steps\":") ||
                                                    Current().ends_with("\"Variable_List\":"));
      Copy(c);
      if (is_unread) skip_to_depth_ = depth_;
    }
    ++depth_;
  }

  void Close(char c) {
    if (depth_ == 0) return;
    if (--depth_ == skip_to_depth_) skip_to_depth_ = -1;
    if (depth_ < members_depth_) {
      members_depth_ = 0;
      return;
    }
    if (!Current().empty() && skip_to_depth_ < 0 && Current().back() == ',') Current().pop_back();
    Copy(c);
    if (depth_ != members_depth_ || Current().empty()) return;
    const uint64_t line = depth_ == 0 ? top_.line : member_.line;
    ledger_.MoveTo(line, Current());
    if (ledger_.status().ok())
      visit_({Current(), name_, depth_ == 0 && std::exchange(held_jobs_, false)});
    ledger_.MoveTo(line, {});
    Current().clear();
    name_.clear();
  }

  Ledger& ledger_;
  const Visit& visit_;
  Object top_;
  Object member_;
  std::string name_;           // The last string between members.
  int64_t members_depth_ = 0;  // 0 outside a list of jobs.
  bool held_jobs_ = false;
  uint64_t line_ = 1;
  int64_t depth_ = 0;
  int64_t skip_to_depth_ = -1;
  bool in_string_ = false;
  bool escaped_ = false;
};

}  // namespace

bool OpensJson(std::string_view line) {
  if (!line.starts_with('{') && !line.starts_with('[')) return false;
  const std::string_view rest = Trim(line.substr(1));
  return rest.empty() || rest[0] == (line[0] == '{' ? '"' : '{');
}

void ForEachJsonRecord(TextStream& text, Ledger& ledger, const Visit& visit) {
  if (HasRecordOnEachLine(text.Head())) {
    ReadLines(text, ledger, visit);
  } else {
    DocumentScanner(ledger, visit).Read(text);
  }
}

}  // namespace jobcast
