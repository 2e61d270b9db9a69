#include "core/trace/readers/json/json_frames.h"

#include <unordered_map>

#include "core/base/text.h"

namespace jobcast {
namespace {

using Element = simdjson::dom::element;
using Array = simdjson::dom::array;

class FrameReader {
 public:
  FrameReader(NamedRows& rows, Ledger& ledger) : rows_(rows), ledger_(ledger) {}

  bool Read(JsonObject frame) {
    Array data;
    Array names;
    if (frame["data"].get(data) == simdjson::SUCCESS) {
      if (frame["columns"].get(names) == simdjson::SUCCESS) return ReadLists(names, data);
      if (data.at(0).is_object() && !IsRecord(frame)) {
        for (const Element job : data) ReadObject(job);
        return true;
      }
    }
    const auto all = [&](auto test) {
      for (const auto [key, value] : frame) {
        if (!test(value)) return false;
      }
      return frame.size() > 0;
    };
    if (!all([](Element value) { return value.is_object() || value.is_array(); })) return false;
    if (CountKnown(frame) >= 2) return ReadColumns(frame);
    if (!all([](Element value) { return value.is_object(); })) return false;
    const JsonObject first = (*frame.begin()).value.get_object().value_unsafe();
    // The labels of a frame's rows are mostly numbers, and its columns' names are not.
    const auto is_label = [](JsonObject object) {
      return object.size() > 0 && ParseDigits((*object.begin()).key);
    };
    if (is_label(first) && !is_label(frame)) return ReadColumns(frame);
    for (const auto [label, job] : frame) ReadObject(job);
    return true;
  }

 private:
  size_t CountKnown(JsonObject object) {
    size_t known = 0;
    for (const auto [key, value] : object) known += rows_.Knows(key) ? 1 : 0;
    return known;
  }
  bool IsRecord(JsonObject object) { return CountKnown(object) >= 3; }

  void Add(const Row& row) {
    if (ledger_.status().ok()) rows_.Add(row);
    texts_.Clear();
  }

  void ReadObject(Element job) {
    JsonObject object;
    if (job.get(object) != simdjson::SUCCESS)
      return ledger_.Broken("bad JSON", "a row is not an object");
    Row row;
    for (const auto [key, value] : object) texts_.Set(rows_.Find(key), value, row);
    Add(row);
  }

  bool ReadLists(Array names, Array data) {
    std::vector<const Column*> columns;
    for (const Element name : names) columns.push_back(rows_.Find(texts_(name)));
    for (const Element job : data) {
      Array values;
      if (job.get(values) != simdjson::SUCCESS || values.size() != columns.size()) {
        ledger_.Broken("wrong number of columns",
                       fmt::format("a row is not a list of {} values", columns.size()));
        continue;
      }
      Row row;
      size_t i = 0;
      for (const Element value : values) texts_.Set(columns[i++], value, row);
      Add(row);
    }
    return true;
  }

  // Rows are matched by label, or by position in lists.
  bool ReadColumns(JsonObject frame) {
    std::vector<std::vector<std::pair<const Column*, Element>>> jobs;
    std::unordered_map<std::string_view, size_t> by_label;
    std::optional<size_t> length;
    for (const auto [key, values] : frame) {
      const Column* column = rows_.Find(key);
      if (column == nullptr) continue;
      size_t count = 0;
      const auto add = [&](size_t index, Element value) {
        if (index >= jobs.size()) jobs.resize(index + 1);
        jobs[index].emplace_back(column, value);
      };
      if (values.is_array()) {
        for (const Element value : Array(values.get_array().value_unsafe())) add(count++, value);
        if (length.value_or(count) != count) {
          ledger_.Fail(InvalidArgument("the list {} has {} values, and those before it {}",
                                       Quoted(key), count, length.value_or(0)));
        }
        length = count;
      } else {
        for (const auto [label, value] : JsonObject(values.get_object().value_unsafe())) {
          add(by_label.try_emplace(label, by_label.size()).first->second, value);
        }
      }
    }
    if (jobs.empty()) Add({});  // So that what is missing is said.
    for (const auto& cells : jobs) {
      Row row;
      for (const auto& [column, value] : cells) texts_.Set(column, value, row);
      Add(row);
    }
    return true;
  }

  NamedRows& rows_;
  Ledger& ledger_;
  JsonTexts texts_;
};

}  // namespace

bool ReadFrame(JsonObject frame, NamedRows& rows, Ledger& ledger) {
  return FrameReader(rows, ledger).Read(frame);
}

}  // namespace jobcast
