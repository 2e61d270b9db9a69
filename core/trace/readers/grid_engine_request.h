#pragma once

// What a job of Grid Engine asked for, from its options: "-l h_rt=600,h_vmem=2G -pe smp 4".

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace jobcast {

// Each result is the text for a row: empty if the job asked for no such thing, and the request
// itself if that is not understood. Soft requests promise nothing, and do not count.
class GridEngineRequest {
 public:
  // The text must outlive this.
  explicit GridEngineRequest(std::string_view options);

  std::string TimeLimit() const;
  std::string Memory(int64_t slots) const;
  std::string Gpus() const;

 private:
  // A parallel job may ask for other resources for its first slot than for the rest.
  enum class Scope : uint8_t { kGlobal, kMaster, kSlave };

  struct Resource {
    Scope scope = Scope::kGlobal;
    std::string_view name;
    std::string_view value;
    std::string_view text;
  };

  // The first of `names` that has a number, for the slots of `scope`; null if none has.
  const Resource* Find(std::initializer_list<std::string_view> names, Scope scope) const;

  std::vector<Resource> resources_;
};

}  // namespace jobcast
