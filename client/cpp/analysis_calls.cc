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

}  // namespace jobcast::client
