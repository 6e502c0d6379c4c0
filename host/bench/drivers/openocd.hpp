#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "bench/drivers/child.hpp"

namespace laxity::bench {

// One Tcl word that stands for exactly this text, with nothing in it that Tcl would act on.
std::string tcl_word(std::string_view text);

// Throws BenchError, with the remedy, if it is not installed.
std::filesystem::path find_openocd();

// An OpenOCD process, driven over its Tcl RPC. That runs on the child's standard input and output, not on
// a port, where any local user could have it run commands.
class OpenOcd {
 public:
  struct Reply {
    enum class Status { done, failed, died, stalled };
    Status status = Status::done;
    std::string text;  // the command's output, or what went wrong
  };

  OpenOcd(const std::filesystem::path& program, const std::string& configuration);
  // Lets it release the probe, unless it has stalled.
  ~OpenOcd();

  // After `died` or `stalled`, this OpenOCD is of no more use.
  Reply run(std::string_view command, Duration timeout);
  std::string log() const { return child_.log(); }

 private:
  Child child_;
  bool answering_ = false;
};

}  // namespace laxity::bench
