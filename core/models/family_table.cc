#include "core/models/family_table.h"

#include "core/base/text.h"
#include "core/models/families/clusters/clusters.h"
#include "core/models/families/context/context.h"
#include "core/models/families/hypergamma/hypergamma.h"
#include "core/models/families/jann/jann.h"
#include "core/models/families/lublin/lublin.h"
#include "core/models/families/markov/markov.h"
#include "core/models/families/resample/resample.h"
#include "core/models/families/users/users.h"
#include "core/models/parts/arrivals/fit_arrivals.h"
#include "jobcast/v1/model_info.pb.h"

namespace jobcast {

const std::vector<Family>& Families() {
  static const std::vector<Family> table = [] {
    std::vector<Family> families = {
        ContextFamily(),     //
        MarkovFamily(),      //
        LublinFamily(),      //
        JannFamily(),        //
        HypergammaFamily(),  //
        ClustersFamily(),    //
        ResampleFamily(),    //
        UsersFamily(),       //
    };
    for (Family& family : families) family.options.push_back(ArrivalsOption(family.arrivals));
    return families;
  }();
  return table;
}

StatusOr<const Family*> FindFamily(std::string_view name) {
  std::vector<std::string> names;
  for (const Family& family : Families()) {
    if (family.name == name) return &family;
    names.push_back(family.name);
  }
  return InvalidArgument("family {} is unknown; it must be {}", Quoted(name), ListOf(names));
}

Targets TargetsOf(const v1::ModelInfo& model) {
  Targets targets = FindFamily(model.family()).value()->targets(model);
  const auto arrivals = model.options().find(kArrivalsOption);
  if (arrivals == model.options().end() || arrivals->second == kOwnArrivals) return targets;
  targets.erase(targets.lower_bound(Target::kGaps), targets.end());
  const std::string& kind = arrivals->second;
  if (kind != "poisson") targets.insert(Target::kGaps);
  if (kind == "weekly" || kind == "lublin") targets.insert(Target::kDailyCycle);
  return targets;
}

}  // namespace jobcast
