#include "programs/cli/command.hpp"

int main(int argc, char** argv) {
  return laxity::cli::run_subcommands(
      "laxity", "Measures real-time task sets and judges them against their bounds.", argc, argv);
}
