#pragma once

#include "core/models/family.h"

namespace jobcast {
namespace v1 {
class ClustersModel;
}

// Checks the parameters, and lays them out for Algorithm 2.
LoadedFamily LoadClustersModel(const v1::ClustersModel& stored, const Site& site);

}  // namespace jobcast
