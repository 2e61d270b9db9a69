#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "core/base/status.h"
#include "core/trace/input/text_stream.h"

namespace jobcast {
namespace v1 {
class ReadReport;
}

// Keeps the account of a reading: where it is, what was skipped, repaired or assumed, and whether
// it may go on. The first error stays in status(). A `reason` never holds text from the log.
class Ledger {
 public:
  Ledger(bool strict, v1::ReadReport& report) : strict_(strict), report_(report) {}

  void BeginFile(const std::string& name);
  void FoundFormat(std::string_view format);
  // Refuses a file that is mostly broken.
  Status EndFile();
  // A stray file among logs is skipped; alone, it is the error.
  void NotALog(const std::string& why, bool is_empty);
  // Why no job was kept.
  Status NoJobs() const;

  // Moves to the next line that is not blank, unless the reading has failed.
  bool NextLine(TextStream& text, std::string_view& line);
  void MoveTo(uint64_t line_number, std::string_view line, bool line_is_open = false) {
    line_number_ = line_number;
    line_ = line;
    line_is_open_ = line_is_open;
  }
  void MoveToFile(const std::string& file, uint64_t line_number);
  uint64_t line_number() const { return line_number_; }
  std::string_view line() const { return line_; }
  bool line_is_open() const { return line_is_open_; }

  // Each of these is about the current line.
  void Keep() { ++sound_in_file_; }
  void Skip(std::string_view reason, uint64_t count = 1);
  // Without a `detail`, the report shows how the line begins.
  void Repair(std::string_view reason, std::string_view detail = {});
  void Broken(std::string_view reason, std::string_view detail);
  void Fail(const Status& error);

  // Says `note` once.
  void Note(std::string_view note);
  // An error that is about no line.
  void Refuse(const Status& error) { status_.Update(error); }
  const Status& status() const { return status_; }

 private:
  std::string Place() const;
  Status MostlyBroken() const;

  const bool strict_;
  v1::ReadReport& report_;
  Status status_;
  Status first_stray_;
  std::string file_;
  uint64_t line_number_ = 0;
  std::string_view line_;
  bool line_is_open_ = false;
  uint64_t sound_in_file_ = 0;
  uint64_t broken_in_file_ = 0;
  std::string first_broken_in_file_;
};

}  // namespace jobcast
