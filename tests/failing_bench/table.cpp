// Usage: bench_faults [RUNS_FOR_EACH_FAULT]. Prints a Markdown table, and exits 1 if a run went wrong.
#include <fmt/core.h>

#include <cstdlib>

#include "outputs/report/table.hpp"
#include "trials.hpp"

int main(int argc, char** argv) {
  const std::size_t runs = argc > 1 ? std::strtoul(argv[1], nullptr, 10) : 100;
  if (runs == 0) {
    fmt::print(stderr, "Usage: bench_faults [RUNS_FOR_EACH_FAULT]\n");
    return 2;
  }
  laxity::report::Table table{
      {"Fault", "Harmless", "Inconclusive", "Failure already proven", "Wrong", "Cause named"}, "lrrrrl"};
  std::size_t wrong = 0;
  for (const std::string& name : laxity::testing::fault_names()) {
    const laxity::testing::FaultResult result = laxity::testing::try_fault(name, runs);
    table.rows.push_back({name, std::to_string(result.harmless), std::to_string(result.inconclusive),
                          std::to_string(result.proven), std::to_string(result.wrong.size()),
                          result.cause.substr(0, result.cause.find(". "))});
    for (const std::string& account : result.wrong) fmt::print(stderr, "{}: {}\n\n", name, account);
    wrong += result.wrong.size();
  }
  const std::size_t all = runs * table.rows.size();
  fmt::print("{}\n{} of {} runs survived.\n", table.to_markdown(), all - wrong, all);
  return wrong == 0 ? 0 : 1;
}
