// The one way in which Laxity and its tests start a process. Safe in a program with threads.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace laxity::process {

// In Launch::files: the child keeps whatever we have under that number.
inline constexpr int inherited = -1;

enum class Isolation {
  none,
  group,    // kill(-id) reaches all that it starts
  session,  // the same, and it has no terminal
};

enum class IfNotRunnable {
  throw_error,
  exit_127,  // as under a shell: the child says so on its standard error
};

struct Launch {
  std::vector<std::string> command;  // a first word without a slash is looked for on PATH
  std::filesystem::path program;     // if given, it is run under the name of that first word
  // Our descriptors that become the child's 0, 1, 2 and so on. It gets no others.
  std::vector<int> files{inherited, inherited, inherited};
  std::filesystem::path folder;                         // to run in; empty: ours
  std::optional<std::vector<std::string>> environment;  // NAME=value; none: ours
  Isolation isolation = Isolation::none;
  IfNotRunnable if_not_runnable = IfNotRunnable::throw_error;
};

// Returns the child's id once it runs the program, with no signal blocked. The caller must reap it. It is
// killed when the calling *thread* ends. Throws std::system_error.
pid_t spawn(const Launch& launch);

// Waits for the child's end, and returns its wait status.
int reap(pid_t child);
// As a shell gives it: 128 plus the number of a signal.
int exit_code(int wait_status);

// As a shell would find it on PATH.
std::optional<std::filesystem::path> find_program(const std::string& name);

}  // namespace laxity::process
