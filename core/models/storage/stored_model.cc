#include "core/models/storage/stored_model.h"

#include <cmath>
#include <vector>

#include "jobcast/v1/stored_model.pb.h"

namespace jobcast {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// Checks one value of a field. An error's message starts with what follows the field in the path.
Status CheckValue(const Message& message, const FieldDescriptor* field, int index) {
  const google::protobuf::Reflection& values = *message.GetReflection();
  const bool repeated = field->is_repeated();
  double number = 0;
  if (field->cpp_type() == FieldDescriptor::CPPTYPE_MESSAGE) {
    const Status inner = CheckFinite(repeated ? values.GetRepeatedMessage(message, field, index)
                                              : values.GetMessage(message, field));
    return inner.ok() ? inner : InvalidArgument(".{}", MessageOf(inner));
  }
  if (field->cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE) {
    number = repeated ? values.GetRepeatedDouble(message, field, index)
                      : values.GetDouble(message, field);
  } else {
    number =
        repeated ? values.GetRepeatedFloat(message, field, index) : values.GetFloat(message, field);
  }
  if (std::isfinite(number)) return OkStatus();
  return InvalidArgument(" is {}; it must be a finite number",
                         std::isnan(number) ? "NaN" : "infinite");
}

}  // namespace

std::string FamilyOf(const v1::StoredModel& stored) {
  const FieldDescriptor* field =
      v1::StoredModel::descriptor()->FindFieldByNumber(stored.family_case());
  return field == nullptr ? "" : std::string(field->name());
}

Message& ParametersOf(v1::StoredModel& stored, const std::string& family) {
  return *v1::StoredModel::GetReflection()->MutableMessage(
      &stored, v1::StoredModel::descriptor()->FindFieldByName(family));
}

Status CheckFinite(const Message& message) {
  std::vector<const FieldDescriptor*> fields;
  message.GetReflection()->ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    const FieldDescriptor::CppType type = field->cpp_type();
    if (type != FieldDescriptor::CPPTYPE_MESSAGE && type != FieldDescriptor::CPPTYPE_DOUBLE &&
        type != FieldDescriptor::CPPTYPE_FLOAT) {
      continue;
    }
    const int count = field->is_repeated() ? message.GetReflection()->FieldSize(message, field) : 1;
    for (int i = 0; i < count; ++i) {
      if (const Status value = CheckValue(message, field, i); !value.ok()) {
        return InvalidArgument("{}{}{}", field->name(),
                               field->is_repeated() ? fmt::format("[{}]", i) : "",
                               MessageOf(value));
      }
    }
  }
  return OkStatus();
}

}  // namespace jobcast
