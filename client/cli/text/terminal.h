#pragma once

// What commands print. Results go to standard output; the rest goes to standard error. Text from a
// log or a server passes through Printable first: Table, Warn and ToJson do that themselves.

#include <string>
#include <string_view>
#include <vector>

#include "core/base/status.h"

namespace jobcast {

// Writes a result, after erasing any progress bar.
Status Print(std::string_view text);

// A message from core or a server, printable and with flags in the place of options.
std::string ShownMessage(std::string_view message);

// One line each, through ShownMessage: as it is, and after "warning: ".
void Note(std::string_view text);
void Warn(std::string_view text);

// Draws a bar, on a terminal only, and only once the work has lasted long enough to notice.
void ShowProgress(std::string_view stage, double fraction);
void EraseProgress();

// Aligned columns under a line of headings. A column of numbers is aligned to the right.
std::string Table(const std::vector<std::string>& headings,
                  const std::vector<std::vector<std::string>>& rows);

// `text` after `start`, broken between words into lines that a terminal holds.
std::string Wrapped(std::string start, const std::string& text, size_t indent);

// `fraction` of `width` characters, in eighths of a block.
std::string Bar(double fraction, int width);

}  // namespace jobcast
