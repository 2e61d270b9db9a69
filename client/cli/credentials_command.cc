#include "client/cli/commands.h"

namespace jobcast {

void AddCredentialsCommand(Command /*program*/) {}

}  // namespace jobcast
