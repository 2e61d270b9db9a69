// The family context, which is the default. It is a Markov chain over runs of like jobs, whose
// choices and gaps depend on a context: the hour of the week, a hidden state and the recently
// offered work.
//
// A fit first counts the log into tables (estimate.h), and then corrects them until the model's
// streams queue as the log does (calibrate.h). A stream walks those tables (walker.h), and a
// prediction sums over them (predictor.h). docs/families/context.md describes the model for its
// users.
#pragma once

#include "core/models/family.h"

namespace jobcast {

Family ContextFamily();

}  // namespace jobcast
