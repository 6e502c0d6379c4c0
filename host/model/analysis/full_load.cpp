// The one place that needs numbers of any size.
#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>
#include <numeric>

#include "model/analysis/job_cost.hpp"
#include "model/analysis/load.hpp"

namespace laxity::analysis {

std::strong_ordering compare_with_full_load(double rate, std::initializer_list<Loads> groups,
                                            const Overheads& overheads) {
  if (std::abs(rate - 1) > 1e-10)
    return rate < 1 ? std::strong_ordering::less : std::strong_ordering::greater;

  boost::multiprecision::cpp_int numerator = 0;
  boost::multiprecision::cpp_int denominator = 1;
  for (const Loads loads : groups) {
    for (const Load& load : loads) {
      if (load.listed != nullptr) continue;
      const std::int64_t cost = (load.cost + frame_share(load.episodes, overheads)).count();
      const std::int64_t common = std::gcd(cost, load.period.count());
      boost::multiprecision::cpp_int work = cost / common;
      boost::multiprecision::cpp_int span = load.period.count() / common;
      if (load.skip != 0) {
        work *= load.skip - 1;
        span *= load.skip;
      }
      numerator = numerator * span + work * denominator;
      denominator *= span;
    }
  }
  return numerator.compare(denominator) <=> 0;
}

}  // namespace laxity::analysis
