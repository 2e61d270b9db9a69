#include "client/cli/commands.h"

namespace jobcast {

void AddBacktestCommand(Command /*program*/) {}

}  // namespace jobcast
