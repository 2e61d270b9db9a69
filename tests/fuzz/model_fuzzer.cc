// Imports a model file, and uses whatever is accepted as a server would.

#include <algorithm>
#include <cstdlib>
#include <random>

#include "core/base/digest.h"
#include "core/models/predict.h"
#include "core/models/storage/model_file.h"
#include "core/models/streams/stream.h"
#include "jobcast/v1/prediction_service.pb.h"
#include "jobcast/v1/stored_model.pb.h"
#include "jobcast/v1/stream.pb.h"

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t most_size);

namespace jobcast {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using google::protobuf::Reflection;

// Changes one value, or the length of one list. Changing bytes alone seldom leaves a message whole.
void MutateField(Message& message, std::mt19937_64& random) {
  constexpr double kReals[] = {0, -1, 0.5, 1, 2, 700, -700, 1e-300, 1e-9, 1e9, 3e38, 1e300, -1e300};
  const Reflection& fields = *message.GetReflection();
  std::vector<const FieldDescriptor*> present;
  fields.ListFields(message, &present);
  if (present.empty()) return;
  // The last field of a StoredModel is its family, where most of the checks are.
  const bool to_family =
      message.GetDescriptor() == v1::StoredModel::descriptor() && random() % 2 == 0;
  const FieldDescriptor* field = to_family ? present.back() : present[random() % present.size()];
  const bool list = field->is_repeated();
  const int index = list ? static_cast<int>(random() % fields.FieldSize(message, field)) : 0;
  if (random() % 10 == 0) {
    return list && random() % 2 == 0 ? fields.RemoveLast(&message, field)
                                     : fields.ClearField(&message, field);
  }
  const auto change = [&](auto set, auto set_in_list, auto add, auto value) {
    if (!list) return (fields.*set)(&message, field, value);
    random() % 10 == 0 ? (fields.*add)(&message, field, value)
                       : (fields.*set_in_list)(&message, field, index, value);
  };
  const uint64_t power = uint64_t{1} << random() % 64;
  const uint64_t whole = random() % 3 == 0 ? -power : power - random() % 2;
  const double real = kReals[random() % std::size(kReals)];
  using R = Reflection;
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_MESSAGE:
      return MutateField(list ? *fields.MutableRepeatedMessage(&message, field, index)
                              : *fields.MutableMessage(&message, field),
                         random);
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return change(&R::SetDouble, &R::SetRepeatedDouble, &R::AddDouble, real);
    case FieldDescriptor::CPPTYPE_FLOAT:
      return change(&R::SetFloat, &R::SetRepeatedFloat, &R::AddFloat,
                    std::clamp(real, -3e38, 3e38));
    case FieldDescriptor::CPPTYPE_INT32:
      return change(&R::SetInt32, &R::SetRepeatedInt32, &R::AddInt32, whole);
    case FieldDescriptor::CPPTYPE_UINT32:
      return change(&R::SetUInt32, &R::SetRepeatedUInt32, &R::AddUInt32, whole);
    case FieldDescriptor::CPPTYPE_INT64:
      return change(&R::SetInt64, &R::SetRepeatedInt64, &R::AddInt64, whole);
    case FieldDescriptor::CPPTYPE_UINT64:
      return change(&R::SetUInt64, &R::SetRepeatedUInt64, &R::AddUInt64, whole);
    default:
      return fields.ClearField(&message, field);
  }
}

// Empty if `file` is too damaged to take apart.
std::string MutatedFile(std::string_view file, std::mt19937_64& random) {
  const size_t body = file.find('\n') + 1;
  v1::ModelFile parsed;
  v1::StoredModel stored;
  if (!parsed.ParseFromString(std::string(file.substr(body))) ||
      !stored.ParseFromString(parsed.model())) {
    return "";
  }
  std::string& bytes = *parsed.mutable_model();
  if (random() % 4 == 0 && !bytes.empty()) {
    bytes.resize(
        LLVMFuzzerMutate(reinterpret_cast<uint8_t*>(bytes.data()), bytes.size(), bytes.size()));
  } else {
    MutateField(stored, random);
    bytes = stored.SerializeAsString();
  }
  parsed.set_digest(Sha256(bytes));
  return std::string(file.substr(0, body)) + parsed.SerializeAsString();
}

void Use(const ModelPtr& model) {
  v1::ModelInfo info;
  model->AddParameters(info);
  v1::StreamOptions options;
  options.set_jobs(200);
  options.set_seed(1);
  const StatusOr<Trace> trace = GenerateTrace(model, options);
  if (trace.ok() && !std::ranges::is_sorted(trace->submit_time)) std::abort();
  for (size_t i = 0; trace.ok() && i < trace->jobs(); ++i) {
    const Job job = trace->job(i);
    if (job.size == 0 || job.size > model->procs() || job.runtime_s > kLargestValue) std::abort();
  }
  // A prediction may first sample a long stream, so only some inputs get one.
  if (model->digest()[0] != '0') return;
  v1::PredictRequest request;
  request.mutable_last_job()->set_size(1);
  v1::PredictResponse response;
  Progress endless;
  Predict(*model, request, response, [&](Sampling sampling) {
    return sampling(endless);
  }).IgnoreError();
}

}  // namespace
}  // namespace jobcast

// protobuf would log each text that is not UTF-8.
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
#if GOOGLE_PROTOBUF_VERSION < 4022000
  google::protobuf::SetLogHandler(nullptr);
#endif
  return 0;
}

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t most_size,
                                          unsigned seed) {
  std::mt19937_64 random(seed);
  const std::string file = jobcast::MutatedFile({reinterpret_cast<char*>(data), size}, random);
  if (file.empty() || file.size() > most_size || random() % 10 == 0) {
    return LLVMFuzzerMutate(data, size, most_size);
  }
  std::ranges::copy(file, data);
  return file.size();
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const auto imported = jobcast::ImportModel({reinterpret_cast<const char*>(data), size});
  if (imported.ok()) jobcast::Use(imported->model);
  return 0;
}
