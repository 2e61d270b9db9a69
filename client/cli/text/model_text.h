#pragma once

#include <string>

namespace jobcast {
namespace v1 {
class ModelInfo;
}

// "kth@3".
std::string VersionOf(const v1::ModelInfo& model);

// A few lines on what the model is, with the notes of its fit.
std::string ModelSummary(const v1::ModelInfo& model);

// Its parameters, table by table.
std::string ParametersText(const v1::ModelInfo& model);

}  // namespace jobcast
