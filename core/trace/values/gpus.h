#pragma once

// Requests for GPUs, in the many ways in which Slurm and other schedulers write them.

#include <cstdint>
#include <optional>
#include <string_view>

namespace jobcast {

struct GpuRequest {
  enum class Each : uint8_t { kUnstated, kJob, kNode, kTask, kSocket };

  double count = 0;
  Each each = Each::kUnstated;  // What the count is for.
};

// Reads a list of TRES or GRES, whose GPUs may be "gres/gpu=2", "gres/gpu:a100=2", "gres:gpu:2",
// "gpu:a100:2(IDX:0,1)", "PER_NODE:gpu:2" or a bare "gpu". The count is 0 if the list plainly has
// none. There is no result if an item may mean GPUs and is not understood.
std::optional<GpuRequest> ParseGpus(std::string_view list);

// The type of the GPUs in such a list, such as "a100". Empty unless it names exactly one.
std::string_view GpuTypeIn(std::string_view list);

// Whether a resource of this name may be GPUs, a share of one, or a property of them.
bool MayNameGpus(std::string_view name);

// Whether a resource's value asks for nothing, as "0", "0kb", "false" and "none" do.
bool AsksForNone(std::string_view value);

}  // namespace jobcast
