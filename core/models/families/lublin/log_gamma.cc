#include "core/models/families/lublin/log_gamma.h"

#include "core/base/range.h"
#include "core/models/families/renewal/correction.h"
#include "core/stats/distributions/numerics.h"
#include "core/stats/portable_math.h"
#include "jobcast/v1/lublin.pb.h"

namespace jobcast {

Status CheckGamma(std::string_view place, const v1::LublinGamma& stored) {
  RETURN_IF_ERROR(At(place, CheckRange("shape", stored.shape(), 1e-3, kMaxGammaShape)));
  return At(place, CheckRange("scale", stored.scale(), 1e-9, 1e9));
}

Gamma GammaOf(const v1::LublinGamma& stored) { return {stored.shape(), stored.scale()}; }

void Store(const Gamma& gamma, v1::LublinGamma& stored) {
  stored.set_shape(gamma.shape());
  stored.set_scale(gamma.scale());
}

TimeTable LogGammaTable(const Gamma& gamma, double cap, double zero_share) {
  const auto cdf = [&](double time_s) { return gamma.Cdf(portable::Log(time_s)); };
  return {cdf, portable::Exp(cap), zero_share};
}

double LoweredCap(const std::function<double(double)>& mean_at, double target_s,
                  const WeightedSample& logs) {
  return SolveRising(mean_at, target_s, logs.Quantile(0.99), logs.max(), 1e-5);
}

}  // namespace jobcast
