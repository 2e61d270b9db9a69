#include "client/cli/commands.h"

namespace jobcast {

void AddTrackersCommand(Command /*program*/) {}

}  // namespace jobcast
