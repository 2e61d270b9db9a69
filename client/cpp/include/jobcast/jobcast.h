#pragma once

// The jobcast client with every message that it takes and returns.

#include "jobcast/client.h"
#include "jobcast/v1/analysis_service.pb.h"
#include "jobcast/v1/generation_service.pb.h"
#include "jobcast/v1/model_service.pb.h"
#include "jobcast/v1/prediction_service.pb.h"
#include "jobcast/v1/tracker_service.pb.h"
