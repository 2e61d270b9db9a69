#pragma once

// The versions of StoredModel. A model bears the lowest that can hold it, so that a new version
// changes neither the digests nor the resume tokens of models that do not use it, and older builds
// still read them.

#include <cstdint>
#include <span>

namespace jobcast {
namespace v1 {
class StoredModel;
}

struct ModelFormat {
  uint32_t version;
  // Whether a build that knows only earlier versions would misread the model.
  bool (*is_needed)(const v1::StoredModel&);
};

// All that this build reads, ascending.
std::span<const ModelFormat> ModelFormats();

uint32_t LowestFormat(const v1::StoredModel& stored,
                      std::span<const ModelFormat> formats = ModelFormats());

}  // namespace jobcast
