#include "client/cli/commands.h"

namespace jobcast {

void AddReportCommand(Command /*program*/) {}

}  // namespace jobcast
