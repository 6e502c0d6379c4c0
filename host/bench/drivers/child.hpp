#pragma once

#include <sys/types.h>

#include <filesystem>
#include <future>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bench/drivers/deadline.hpp"
#include "support/base/descriptor.hpp"

namespace laxity::bench {

// A supervised process. It has a session of its own, so the terminal's Ctrl-C does not reach it, and the
// kernel kills it if this process dies. Its standard input and output are a socket of ours, and its standard
// error is kept as a log. Failures throw BenchError.
class Child {
 public:
  enum class Output { socket, log };
  enum class Received { some, nothing_yet, end };
  struct Options {
    Output output = Output::socket;
    std::filesystem::path folder;  // to run in; empty: ours
  };

  Child(const std::filesystem::path& program, std::vector<std::string> arguments, const Options& options);
  // Kills the process and all that it started.
  ~Child();

  // False if the child has closed its input or does not take the bytes in time.
  bool send(std::string_view bytes, Deadline deadline);
  // Appends what has come, waiting until the deadline if nothing has.
  Received receive(std::string& bytes, Deadline deadline);
  // Closes the child's input, and waits for its end. Nothing if it still runs; 128 plus the number of a
  // signal.
  std::optional<int> finish(Deadline deadline);

  // Its end, if it is long.
  std::string log() const;
  // The log's last few lines that start with `lead`, joined for a message.
  std::string last_words(std::string_view lead = "") const;

 private:
  Descriptor socket_;
  Descriptor log_;
  pid_t pid_ = 0;
  std::shared_future<int> status_;
};

}  // namespace laxity::bench
