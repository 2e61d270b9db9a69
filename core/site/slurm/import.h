#pragma once

// From Slurm's configuration and dumps to a site.

#include <span>
#include <string>

#include "core/base/status.h"
#include "core/site/site.h"

namespace jobcast::site {

struct SlurmFile {
  std::string name;
  std::string included_as;  // The word after "Include", if slurm.conf includes it.
  std::string text;
};

struct Imported {
  Site site;      // It has no Fault.
  Names ignored;  // The settings that bear on scheduling, and that the site lacks.
  Names warnings;
};

// Knows each file by its content. What scontrol shows outranks slurm.conf, since it is in force.
StatusOr<Imported> ImportSlurm(std::span<const SlurmFile> files);

}  // namespace jobcast::site
