#include "core/evaluate/simulate/site_variants.h"

#include "core/base/text.h"
#include "core/simulation/site/machine.h"
#include "core/site/check.h"
#include "core/site/site_file.h"

namespace jobcast {
namespace {

using ChangeList = std::vector<site::Change>;  // Alternatives.

// Settings come last, so that they reach the nodes that were added.
StatusOr<std::vector<ChangeList>> ChangeListsOf(const v1::SimulateOptions& options) {
  std::vector<ChangeList> lists;
  for (const bool of_nodes : {true, false}) {
    for (const std::string& text : of_nodes ? options.nodes() : options.settings()) {
      auto alternatives = site::AlternativesIn(text);
      if (!alternatives.ok()) return At(of_nodes ? "`nodes`" : "`settings`", alternatives.status());
      for (site::Change& change : *alternatives) change.is_of_nodes = of_nodes;
      lists.push_back(*std::move(alternatives));
    }
  }
  return lists;
}

StatusOr<SiteVariant> VariantOfFile(const v1::SimulateOptions& options, int index) {
  const v1::SiteFile& file = options.sites(index);
  const std::string name = file.name().empty() ? fmt::format("site {}", index + 1) : file.name();
  ASSIGN_OR_RETURN(site::Site site, site::ReadSite(name, file.text()));
  return SiteVariant{.name = Printable(name),
                     .site = std::make_shared<const site::Site>(std::move(site)),
                     .is_first_file = index == 0};
}

// `number` picks an alternative of each list, and the last list's changes fastest.
StatusOr<SiteVariant> Changed(SiteVariant variant, const std::vector<ChangeList>& lists,
                              size_t number, size_t numbers) {
  site::Site site = *variant.site;
  std::string place = variant.name;
  for (const ChangeList& list : lists) {
    numbers /= list.size();
    const site::Change& change = list[number / numbers % list.size()];
    place +=
        (variant.changes.empty() ? " with " : " and ") + Quoted(change.name + "=" + change.value);
    const Status made =
        change.is_of_nodes ? ChangeNodes(change, site) : ChangeSetting(change, site);
    if (!made.ok()) return At(place, made);
    variant.changes.push_back(change);
  }
  if (const auto fault = FaultOf(site)) return InvalidArgument("{}: {}", place, fault->message);
  variant.is_first_file = variant.is_first_file && SiteText(site) == SiteText(*variant.site);
  variant.site = std::make_shared<const site::Site>(std::move(site));
  return variant;
}

}  // namespace

StatusOr<double> CountSiteVariants(const v1::SimulateOptions& options) {
  ASSIGN_OR_RETURN(const std::vector<ChangeList> lists, ChangeListsOf(options));
  double count = options.fit_site() ? 1 : options.sites_size();
  for (const ChangeList& list : lists) count *= static_cast<double>(list.size());
  return count;
}

StatusOr<std::vector<SiteVariant>> SiteVariantsOf(const v1::SimulateOptions& options) {
  ASSIGN_OR_RETURN(const std::vector<ChangeList> lists, ChangeListsOf(options));
  size_t numbers = 1;
  for (const ChangeList& list : lists) numbers *= list.size();
  std::vector<SiteVariant> variants;
  for (int index = 0; index < options.sites_size(); ++index) {
    ASSIGN_OR_RETURN(const SiteVariant file, VariantOfFile(options, index));
    for (size_t number = 0; number < numbers; ++number) {
      ASSIGN_OR_RETURN(variants.emplace_back(),
                       lists.empty() ? file : Changed(file, lists, number, numbers));
    }
  }
  return variants;
}

StatusOr<SiteVariant> FirstSiteOf(const v1::SimulateOptions& options) {
  return VariantOfFile(options, 0);
}

StatusOr<v1::ReadOptions> ReadOptionsFor(const v1::SimulateOptions& options, v1::ReadOptions read) {
  if (options.sites().empty()) return read;
  RETURN_IF_ERROR(SiteVariantsOf(options).status());
  ASSIGN_OR_RETURN(const SiteVariant first, FirstSiteOf(options));
  read.set_site_procs(CapacityOf(*first.site).procs);
  return read;
}

}  // namespace jobcast
