#include "client/cli/text/model_text.h"

#include <cmath>

#include "client/cli/text/terminal.h"
#include "core/base/text.h"
#include "jobcast/v1/model_info.pb.h"

namespace jobcast {
namespace {

std::string CellText(const v1::ParameterTable::Cell& cell) {
  if (!cell.has_number()) return cell.text();
  const double size = std::abs(cell.number());
  return size >= 1e4 && size < 1e10 ? fmt::format("{:.0f}", cell.number())
                                    : fmt::format("{:.5g}", cell.number());
}

}  // namespace

std::string VersionOf(const v1::ModelInfo& model) {
  return fmt::format("{}@{}", Printable(model.name()), model.version());
}

std::string ModelSummary(const v1::ModelInfo& model) {
  std::string text = fmt::format("{}: a {} model of {} processors", VersionOf(model),
                                 Printable(model.family()), FormatCount(model.procs()));
  if (model.has_log()) {
    text +=
        fmt::format(", from {} jobs over {} at load {:.2f}", FormatCount(model.log().jobs()),
                    FormatDuration(static_cast<double>(model.log().span_s())), model.log().load());
  }
  for (const std::string& note : model.notes()) text += fmt::format("\n  {}", ShownMessage(note));
  return text + '\n';
}

std::string ParametersText(const v1::ModelInfo& model) {
  std::string text;
  for (const v1::ParameterTable& table : model.parameters()) {
    std::vector<std::vector<std::string>> rows;
    for (const v1::ParameterTable::Row& row : table.rows()) {
      auto& cells = rows.emplace_back();
      for (const v1::ParameterTable::Cell& cell : row.cells()) cells.push_back(CellText(cell));
    }
    text += fmt::format("\n{}\n{}", Printable(table.title()),
                        Table({table.columns().begin(), table.columns().end()}, rows));
  }
  return text;
}

}  // namespace jobcast
