#include "client/cli/commands.h"

namespace jobcast {

void AddHealthCommand(Command /*program*/) {}

}  // namespace jobcast
