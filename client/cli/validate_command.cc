#include "client/cli/commands.h"

namespace jobcast {

void AddValidateCommand(Command /*program*/) {}

}  // namespace jobcast
