#pragma once

// Names the messages of the API without their definitions, which are slow to compile.

namespace jobcast::v1 {
class BacktestRequest_Spec;
class BacktestResponse_Result;
class ConvertRequest_Spec;
class ConvertResponse_Result;
class DescribeRequest_Spec;
class DescribeResponse_Result;
class FamilyInfo;
class FitRequest_Spec;
class FitResponse_Result;
class FitSiteRequest_Spec;
class FitSiteResponse_Result;
class GenerateRequest;
class GetOutlookRequest;
class GetOutlookResponse;
class ImportSiteResponse;
class JobBatch;
class ListWaitingJobsRequest;
class ListWaitingJobsResponse;
class LoopAnswer;
class LoopHeader;
class LoopOptions;
class LoopStep;
class ModelInfo;
class PredictRequest;
class PredictResponse;
class ReportRequest_Spec;
class ReportResponse_Result;
class SimulateRequest_Spec;
class SimulateResponse_Result;
class SiteFile;
class SiteSummary;
class StreamHeader;
class TrackerInfo;
class ValidateRequest_Spec;
class ValidateResponse_Result;
class WatchRequest;
class WatchResponse;
}  // namespace jobcast::v1
