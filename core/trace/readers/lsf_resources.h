#pragma once

// What lsb.acct and bjobs write alike.

#include <cstdint>
#include <set>
#include <string>
#include <string_view>

#include "core/trace/rows/columns.h"

namespace jobcast {

class LsfResources {
 public:
  // A host is named once for each slot, or once as "8*host". The text must outlive this.
  void AddHost(std::string_view host);
  // For counts that the record gives beside its hosts.
  void AtLeast(int64_t slots, int64_t hosts = 0);

  // Sets the CPUs, nodes and hosts, and the memory and GPUs that a request such as
  // "rusage[mem=4000]" reserves. The row points into this.
  void Fill(std::string_view request, Row& row);

 private:
  // The job's whole amount of what `item` reserves, as a row's text; `item` itself if it is not
  // read.
  std::string WholeAmount(std::string_view item) const;

  std::set<std::string_view> names_;
  int64_t slots_ = 0;
  int64_t hosts_ = 0;
  std::string cpus_, nodes_, host_list_, gpus_, memory_mib_;
};

}  // namespace jobcast
