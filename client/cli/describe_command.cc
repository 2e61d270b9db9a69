#include "client/cli/commands.h"

namespace jobcast {

void AddDescribeCommand(Command /*program*/) {}

}  // namespace jobcast
