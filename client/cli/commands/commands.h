#pragma once

// Each command is one file, NAME_command.cc, that defines its function here.

#include "client/cli/flags/command.h"

namespace jobcast {

void AddFitCommand(Command program);
void AddGenerateCommand(Command program);
void AddReactCommand(Command program);
void AddPredictCommand(Command program);
void AddWatchCommand(Command program);
void AddSimulateCommand(Command program);
void AddSiteCommand(Command program);
void AddConvertCommand(Command program);
void AddDescribeCommand(Command program);
void AddValidateCommand(Command program);
void AddBacktestCommand(Command program);
void AddReportCommand(Command program);
void AddModelsCommand(Command program);
void AddTrackersCommand(Command program);
void AddHealthCommand(Command program);
void AddCredentialsCommand(Command program);

}  // namespace jobcast
