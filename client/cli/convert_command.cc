#include "client/cli/commands.h"

namespace jobcast {

void AddConvertCommand(Command /*program*/) {}

}  // namespace jobcast
