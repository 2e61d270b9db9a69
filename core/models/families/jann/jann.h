#pragma once

// Jann, Pattnaik, Franke, Wang, Skovira and Riordan, "Modeling of workload in MPPs" (1997). Each
// class of sizes is a stream of its own. Its gaps and its work each follow the hyper-Erlang
// distribution of the lowest common order that has their first three moments.

#include "core/models/family.h"

namespace jobcast {

Family JannFamily();

}  // namespace jobcast
