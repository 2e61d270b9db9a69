#include "core/models/storage/model_file.h"

#include <limits>

#include "core/base/text.h"
#include "jobcast/v1/stored_model.pb.h"

namespace jobcast {
namespace {

constexpr std::string_view kFirstLine = "jobcast model\n";
constexpr uint32_t kFileFormatVersion = 1;

std::vector<std::string> Copy(const google::protobuf::RepeatedPtrField<std::string>& names) {
  return {names.begin(), names.end()};
}

}  // namespace

std::string ExportModel(const NamedModel& named, bool with_user_names) {
  v1::ModelFile file;
  file.set_format_version(kFileFormatVersion);
  file.set_name(named.name);
  if (with_user_names) {
    const RealNames& names = named.model->real_names();
    file.mutable_user_names()->Add(names.users.begin(), names.users.end());
    file.mutable_account_names()->Add(names.accounts.begin(), names.accounts.end());
    file.mutable_application_names()->Add(names.applications.begin(), names.applications.end());
  }
  file.set_model(named.model->bytes());
  file.set_digest(named.model->digest());
  return std::string(kFirstLine) + file.SerializeAsString();
}

StatusOr<NamedModel> ImportModel(std::string_view file) {
  if (!file.starts_with(kFirstLine)) {
    return InvalidArgument(
        "the file starts with {}; an exported model starts with \"jobcast model\"",
        Quoted(file.substr(0, kFirstLine.size())));
  }
  file.remove_prefix(kFirstLine.size());
  v1::ModelFile parsed;
  const bool whole = file.size() <= std::numeric_limits<int>::max() &&
                     parsed.ParseFromArray(file.data(), static_cast<int>(file.size()));
  if (whole && parsed.format_version() > kFileFormatVersion) {
    return FailedPrecondition(
        "the file has format {}, and this build reads up to {}: upgrade jobcast",
        parsed.format_version(), kFileFormatVersion);
  }
  if (!whole || parsed.format_version() == 0 || parsed.digest().empty()) {
    return InvalidArgument("the model file is damaged or cut off: export it again");
  }
  // Loading comes before the digest, because its errors say more: which value is wrong.
  ASSIGN_OR_RETURN(ModelPtr model,
                   Model::Load(std::move(*parsed.mutable_model()),
                               {Copy(parsed.user_names()), Copy(parsed.account_names()),
                                Copy(parsed.application_names())}));
  if (model->digest() != parsed.digest()) {
    return InvalidArgument("the model file is damaged: its content does not match its digest");
  }
  return NamedModel{parsed.name(), std::move(model)};
}

}  // namespace jobcast
