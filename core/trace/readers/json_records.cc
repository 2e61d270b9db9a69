#include "core/trace/readers/json_records.h"

namespace jobcast {
namespace {

using Visit = std::function<void(std::string_view)>;

// With an object on each line, a broken one harms no other.
bool HasRecordOnEachLine(std::string_view head) {
  for (int objects = 0; objects < 3 && !head.empty();) {
    const std::string_view line = Trim(TakeUntil(head, '\n'));
    if (objects == 0 && !OpensJson(line)) continue;
    if (line == "{" || line.starts_with('[') || line.find("\"jobs\"") != std::string_view::npos)
      break;
    if (line.starts_with('{') && line.ends_with('}')) return true;
    ++objects;
  }
  return false;
}

void ReadLines(TextStream& text, Ledger& ledger, const Visit& visit) {
  bool has_records = false;
  for (std::string_view line; ledger.NextLine(text, line);) {
    line = Trim(line);
    has_records |= line.starts_with('{');
    if (!has_records || line.starts_with("//") || line.starts_with('#')) {
      ledger.Skip("comments and prompts");
    } else {
      visit(line.ends_with("},") ? line.substr(0, line.size() - 1) : line);
    }
  }
}

// Follows brackets and strings, and copies each record without the spaces between its values.
class DocumentScanner {
 public:
  DocumentScanner(Ledger& ledger, const Visit& visit) : ledger_(ledger), visit_(visit) {}

  void Read(TextStream& text) {
    for (std::string_view block; ledger_.status().ok() && text.NextBlock(block);) {
      for (const char c : block) Scan(c);
      if (record_.size() > TextStream::kLongestLine) {
        ledger_.MoveTo(record_line_, {});
        ledger_.Fail(ResourceExhausted("the JSON object is longer than {} MiB",
                                       TextStream::kLongestLine >> 20));
      }
    }
    if (depth_ > 0 && text.status().ok()) {
      ledger_.MoveTo(line_, {});
      ledger_.Broken("last line cut off", "the JSON ends before its brackets are closed");
    }
  }

 private:
  void Scan(char c) {
    if (c == '\n') ++line_;
    if (in_string_) {
      in_string_ = escaped_ || c != '"';
      escaped_ = !escaped_ && c == '\\';
      return Copy(c);
    }
    if (IsBlank(c)) {
      if (!record_.empty() && IsDigit(record_.back())) Copy(' ');  // "1 2" must not become 12.
    } else if (c == '{' || c == '[') {
      Open(c);
    } else if (c == '}' || c == ']') {
      Close(c);
    } else {
      in_string_ = c == '"' && depth_ > 0;
      Copy(c);
    }
  }

  void Copy(char c) {
    if (!record_.empty() && skip_to_depth_ < 0) record_ += c;
  }

  void Open(char c) {
    if (record_.empty() && c == '{' && depth_ == record_depth_) {
      record_ = c;
      record_line_ = line_;
    } else if (c == '[' && (depth_ == 0 || (depth_ == 1 && record_depth_ == 0 &&
                                            record_.ends_with("\"jobs\":")))) {
      record_.clear();
      record_depth_ = depth_ + 1;
    } else {
      // A job may have thousands of steps, which are not read.
      const bool opens_steps = skip_to_depth_ < 0 && c == '[' && record_.ends_with("\"steps\":");
      Copy(c);
      if (opens_steps) skip_to_depth_ = depth_;
    }
    ++depth_;
  }

  void Close(char c) {
    if (depth_ == 0) return;
    if (--depth_ == skip_to_depth_) skip_to_depth_ = -1;
    if (!record_.empty() && skip_to_depth_ < 0 && record_.back() == ',') record_.pop_back();
    Copy(c);
    if (depth_ < record_depth_) record_depth_ = 0;
    if (depth_ != record_depth_ || record_.empty()) return;
    ledger_.MoveTo(record_line_, record_);
    if (ledger_.status().ok()) visit_(record_);
    ledger_.MoveTo(record_line_, {});
    record_.clear();
  }

  Ledger& ledger_;
  const Visit& visit_;
  std::string record_;  // Empty between records.
  uint64_t line_ = 1;
  uint64_t record_line_ = 0;
  int64_t depth_ = 0;
  int64_t record_depth_ = 0;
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
