#include "client/cpp/upload.h"
#include "jobcast/v1/analysis_service.grpc.pb.h"

namespace jobcast::client {

using Analysis = v1::AnalysisService::Stub;

absl::StatusOr<v1::ConvertResponse::Result> Client::Convert(const v1::ConvertRequest::Spec& spec,
                                                            const Upload& log,
                                                            const ByteSink& sink) const {
  return CallWithLog(*connection_, &Analysis::Convert, spec, log, sink);
}

absl::StatusOr<v1::DescribeResponse::Result> Client::Describe(const v1::DescribeRequest::Spec& spec,
                                                              const Upload& log) const {
  return CallWithLog(*connection_, &Analysis::Describe, spec, log);
}

absl::StatusOr<v1::ValidateResponse::Result> Client::Validate(const v1::ValidateRequest::Spec& spec,
                                                              const Upload& log) const {
  return CallWithLog(*connection_, &Analysis::Validate, spec, log);
}

absl::StatusOr<v1::BacktestResponse::Result> Client::Backtest(const v1::BacktestRequest::Spec& spec,
                                                              const Upload& log) const {
  return CallWithLog(*connection_, &Analysis::Backtest, spec, log);
}

absl::StatusOr<v1::ReportResponse::Result> Client::Report(const v1::ReportRequest::Spec& spec,
                                                          const Upload& log,
                                                          const ByteSink& sink) const {
  return CallWithLog(*connection_, &Analysis::Report, spec, log, sink);
}

absl::StatusOr<v1::SimulateResponse::Result> Client::Simulate(const v1::SimulateRequest::Spec& spec,
                                                              const Upload& log,
                                                              const ByteSink& sink) const {
  if (spec.model().empty() == log.paths.empty())
    return absl::InvalidArgumentError("give either a log or a model");
  if (!spec.format().empty() && !sink) return absl::InvalidArgumentError("a format needs a sink");
  return CallWithLog(*connection_, &Analysis::Simulate, spec, log, sink);
}

absl::StatusOr<v1::FitSiteResponse::Result> Client::FitSite(const v1::FitSiteRequest::Spec& spec,
                                                            const Upload& log) const {
  return CallWithLog(*connection_, &Analysis::FitSite, spec, log);
}

}  // namespace jobcast::client
