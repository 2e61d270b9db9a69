#pragma once

// Files that an admin gives to the daemon.

#include <cstdint>
#include <string>
#include <vector>

#include "core/base/status.h"

namespace jobcast {

class ModelStore;

StatusOr<std::string> ReadWholeFile(const std::string& path, uint64_t most_bytes);

// Provides every exported model in `folder`, passing over hidden files and subfolders. A file
// called NAME@VERSION.jobcast is served as that; any other as version 1 of the name that it holds.
// Gives the files that are no sound model. Two models under one label are an error, since replicas
// must not guess.
StatusOr<std::vector<Status>> ProvideModels(const std::string& folder, ModelStore& store);

}  // namespace jobcast
