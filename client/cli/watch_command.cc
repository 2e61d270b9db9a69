#include "client/cli/commands.h"

namespace jobcast {

void AddWatchCommand(Command /*program*/) {}

}  // namespace jobcast
