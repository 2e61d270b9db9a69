#include "core/models/markov/markov.h"

namespace jobcast {

Family MarkovFamily() { return {.name = "markov"}; }

}  // namespace jobcast
