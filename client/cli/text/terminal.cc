#include "client/cli/text/terminal.h"

#include <absl/strings/str_split.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <mutex>

#include "client/cli/files/output_file.h"
#include "core/base/text.h"
#include "server/flag_names.h"

namespace jobcast {
namespace {

using Clock = std::chrono::steady_clock;

// There is one terminal, so there is one bar.
struct ProgressBar {
  std::mutex mutex;
  Clock::time_point next_draw = Clock::now() + std::chrono::milliseconds(300);
  bool shown = false;
} bar;

void ToStandardError(const std::string& text) { std::fputs(text.c_str(), stderr); }

size_t Width(std::string_view text) {
  return std::count_if(text.begin(), text.end(), [](char byte) { return (byte & 0xc0) != 0x80; });
}

bool IsNumeric(std::string_view cell) {
  return cell.find_first_not_of("+-<>") == cell.find_first_of("0123456789");
}

}  // namespace

Status Print(std::string_view text) {
  EraseProgress();
  ASSIGN_OR_RETURN(const auto output, OutputFile::Open(""));
  RETURN_IF_ERROR(output->Write(text));
  return output->Commit();
}

std::string ShownMessage(std::string_view message) {
  return Printable(Respelled(message, kCommandFlags));
}

void Note(std::string_view text) {
  EraseProgress();
  ToStandardError(fmt::format("{}\n", ShownMessage(text)));
}

void Warn(std::string_view text) { Note(fmt::format("warning: {}", text)); }

void ShowProgress(std::string_view stage, double fraction) {
  static const bool on_terminal = isatty(STDERR_FILENO) != 0;
  if (!on_terminal) return;
  const std::lock_guard lock(bar.mutex);
  if (Clock::now() < bar.next_draw) return;
  bar.next_draw = Clock::now() + std::chrono::milliseconds(100);
  bar.shown = true;
  fraction = std::clamp(fraction, 0.0, 1.0);
  ToStandardError(fmt::format("\r[{:<24}] {:3.0f}% {:.46}\x1b[K", Bar(fraction, 24), 100 * fraction,
                              Printable(stage)));
}

void EraseProgress() {
  const std::lock_guard lock(bar.mutex);
  if (std::exchange(bar.shown, false)) ToStandardError("\r\x1b[K");
}

std::string Table(const std::vector<std::string>& headings,
                  const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::vector<std::string>> lines = {headings};
  lines.insert(lines.end(), rows.begin(), rows.end());
  std::vector<size_t> widths(headings.size());
  std::vector<bool> numeric(headings.size(), true);
  for (size_t line = 0; line < lines.size(); ++line) {
    lines[line].resize(headings.size());
    for (size_t column = 0; column < headings.size(); ++column) {
      std::string& cell = lines[line][column];
      cell = Printable(cell);
      widths[column] = std::max(widths[column], Width(cell));
      if (line > 0 && !IsNumeric(cell)) numeric[column] = false;
    }
  }
  std::string table;
  for (const std::vector<std::string>& cells : lines) {
    std::string line;
    for (size_t column = 0; column < cells.size(); ++column) {
      const std::string padding(widths[column] - Width(cells[column]), ' ');
      line += numeric[column] ? padding + cells[column] : cells[column] + padding;
      line += "  ";
    }
    table.append(line, 0, line.find_last_not_of(' ') + 1).push_back('\n');
  }
  return table;
}

std::string Wrapped(std::string start, const std::string& text, size_t indent) {
  constexpr size_t kWidth = 80;
  std::string lines;
  std::string line = std::move(start);
  const std::vector<std::string> words = absl::StrSplit(Printable(text), ' ');
  for (const std::string& word : words) {
    if (line.size() > indent && line.size() + word.size() > kWidth) {
      line.back() = '\n';
      lines += std::exchange(line, std::string(indent, ' '));
    }
    line += word + " ";
  }
  line.back() = '\n';
  return lines + line;
}

std::string Bar(double fraction, int width) {
  constexpr std::array<std::string_view, 9> kBlocks = {"", "▏", "▎", "▍", "▌", "▋", "▊", "▉", "█"};
  std::string blocks;
  for (long eighths = std::lround(std::clamp(fraction, 0.0, 1.0) * width * 8); eighths > 0;
       eighths -= 8) {
    blocks += kBlocks[std::min(eighths, 8L)];
  }
  return blocks;
}

}  // namespace jobcast
