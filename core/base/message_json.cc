#include "core/base/message_json.h"

#include <absl/strings/ascii.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <google/protobuf/message.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/json_string.h"

namespace jobcast {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

template <typename Real>
std::string Number(Real value) {
  return std::isfinite(value) ? fmt::to_string(value) : "null";
}

// KIND_SUBMIT is "submit": the prefix is what the zero value has before UNSPECIFIED.
std::string EnumName(const google::protobuf::EnumValueDescriptor* value) {
  const size_t prefix = value->type()->value(0)->name().rfind('_') + 1;
  return JsonString(
      absl::AsciiStrToLower(value->name().substr(std::min(prefix, value->name().size()))));
}

bool IsProse(const FieldDescriptor* field) {
  const std::string_view name(field->name().data(), field->name().size());
  return name == "warnings" || name == "notes" || name == "first_detail" ||
         name.ends_with("reason");
}

// Element `index` of a repeated field, or the value of a singular one.
std::string Value(const Message& message, const FieldDescriptor* field, OptionNames names,
                  int index = 0) {
  const google::protobuf::Reflection& values = *message.GetReflection();
#define JOBCAST_GET(Type)                                                 \
  (field->is_repeated() ? values.GetRepeated##Type(message, field, index) \
                        : values.Get##Type(message, field))
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_INT32:
      return fmt::to_string(JOBCAST_GET(Int32));
    case FieldDescriptor::CPPTYPE_INT64:
      return fmt::to_string(JOBCAST_GET(Int64));
    case FieldDescriptor::CPPTYPE_UINT32:
      return fmt::to_string(JOBCAST_GET(UInt32));
    case FieldDescriptor::CPPTYPE_UINT64:
      return fmt::to_string(JOBCAST_GET(UInt64));
    case FieldDescriptor::CPPTYPE_BOOL:
      return fmt::to_string(JOBCAST_GET(Bool));
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return Number(JOBCAST_GET(Double));
    case FieldDescriptor::CPPTYPE_FLOAT:
      return Number(JOBCAST_GET(Float));
    case FieldDescriptor::CPPTYPE_ENUM:
      return EnumName(JOBCAST_GET(Enum));
    case FieldDescriptor::CPPTYPE_STRING:
      return JsonString(IsProse(field) ? Respelled(JOBCAST_GET(String), names)
                                       : JOBCAST_GET(String));
    case FieldDescriptor::CPPTYPE_MESSAGE:
      return MessageJson(JOBCAST_GET(Message), names);
  }
#undef JOBCAST_GET
  return "null";
}

std::string List(const Message& message, const FieldDescriptor* field, OptionNames names) {
  std::vector<std::string> items;
  for (int i = 0; i < message.GetReflection()->FieldSize(message, field); ++i) {
    if (field->is_map()) {
      const Message& entry = message.GetReflection()->GetRepeatedMessage(message, field, i);
      items.push_back(fmt::format("{}:{}", Value(entry, field->message_type()->map_key(), names),
                                  Value(entry, field->message_type()->map_value(), names)));
    } else {
      items.push_back(Value(message, field, names, i));
    }
  }
  if (!field->is_map()) return fmt::format("[{}]", fmt::join(items, ","));
  std::sort(items.begin(), items.end());
  return fmt::format("{{{}}}", fmt::join(items, ","));
}

}  // namespace

std::string MessageJson(const Message& message, OptionNames names) {
  std::vector<std::string> members;
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const FieldDescriptor* field = message.GetDescriptor()->field(i);
    if (field->has_presence() && !message.GetReflection()->HasField(message, field)) continue;
    members.push_back(fmt::format(
        "\"{}\":{}", field->name(),
        field->is_repeated() ? List(message, field, names) : Value(message, field, names)));
  }
  return fmt::format("{{{}}}", fmt::join(members, ","));
}

}  // namespace jobcast
