// reserve and release.
#include <fmt/core.h>
#include <pwd.h>
#include <unistd.h>

#include <thread>

#include "farm/client/listing.hpp"
#include "farm/rpc/limits.hpp"
#include "outputs/report/escape.hpp"
#include "programs/cli/remote_arguments.hpp"
#include "programs/cli/running.hpp"

namespace laxity::cli {
namespace {

using namespace std::chrono_literals;

// While this command runs it renews a short lease, so its board is soon free if it is killed.
constexpr rpc::Milliseconds short_lease = 5s;
constexpr rpc::Milliseconds renewal_pause = 250ms;

std::string user_name() {
  const passwd* const user = getpwuid(getuid());
  return user ? user->pw_name : "somebody";
}

void announce(const messages::Board& board, const Arguments& arguments) {
  if (arguments.has("--json")) {
    fmt::print("{}", client::to_json(board));
  } else {
    const std::string end =
        arguments.has("--hold") ? "this command ends" : rpc::to_iso(rpc::from_wire(board.lease().ends()));
    fmt::print("{}\n", report::printable(fmt::format("Reserved {} until {}, with --lease {}", board.name(),
                                                     end, board.lease().id())));
  }
  std::fflush(stdout);
}

messages::Board renew(client::Client& client, const messages::Reserve& request) {
  std::this_thread::sleep_for(renewal_pause);
  return client.reserve(request);
}

// Returns false if the user gives up first.
bool await_board(client::Client& client, const messages::Reserve& request, messages::Board board) {
  for (ProgressLine progress; board.in_use() && !interrupted(); board = renew(client, request)) {
    progress.show(fmt::format("waiting for {} to finish its run", board.name()));
  }
  return !interrupted();
}

// If the daemon cannot be reached, the lease runs out by itself.
void try_to_release(client::Remote remote, const std::string& lease) {
  remote.silence_limit = remote.retry_time = 1s;
  try {
    client::Client(remote).release(lease);
  } catch (const std::exception&) {
  }
}

ExitCode reserve(const Arguments& arguments) {
  const bool hold = arguments.has("--hold");
  if (hold && arguments.has("--for")) throw InputError("--hold and --for exclude each other");
  const rpc::Milliseconds length = chosen_time(arguments, "--for").value_or(30min);
  // Refused now, since the daemon would see it only once the board is held.
  if (length > rpc::max_lease)
    throw InputError(fmt::format("--for: a lease lasts from 1 ms to {} h", rpc::max_lease.count()));
  messages::Reserve request;
  request.set_lease(arguments.text("--renew").value_or(rpc::random_id()));
  request.set_renew(arguments.has("--renew"));
  request.set_holder(arguments.text("--holder").value_or(user_name()));
  *request.mutable_needs() = chosen_needs(arguments);
  request.mutable_needs()->set_board(arguments.text("BOARD").value_or(""));

  client::Remote remote = chosen_remote(arguments);
  remote.stop = &interrupted();
  client::Client client(remote);
  if (arguments.has("--renew") && !hold) {
    request.set_milliseconds(length.count());
    announce(client.reserve(request), arguments);
    return ExitCode::pass;
  }

  request.set_milliseconds(short_lease.count());
  const messages::Board board = client.reserve(request);
  request.set_renew(true);
  try {
    if (!await_board(client, request, board)) {
      client.release(request.lease());
      return ExitCode::inconclusive;
    }
    if (!hold) request.set_milliseconds(length.count());
    announce(client.reserve(request), arguments);
  } catch (const std::exception&) {
    if (!arguments.has("--renew")) try_to_release(remote, request.lease());
    throw;
  }
  if (!hold) return ExitCode::pass;
  while (!interrupted()) renew(client, request);
  client.release(request.lease());
  return ExitCode::pass;
}

ExitCode release(const Arguments& arguments) {
  client::Client(chosen_remote(arguments)).release(*arguments.text("LEASE"));
  return ExitCode::pass;
}

const Registration reserve_command(
    {"reserve", "Take one of a daemon's boards ahead of its queue, on a lease that expires",
     "laxity reserve bench-2 --for 45min",
     with_remote(with_needs({{"BOARD", "", "The board's name (default: any that fits)"},
                             {"--for", "TIME", "How long, up to 24h (default: 30min)"},
                             {"--hold", "", "Keep it for as long as this command runs"},
                             {"--renew", "ID", "Extend this lease"},
                             {"--holder", "NAME",
                              "The name that others see as the board's holder (default: your user name)"},
                             json_parameter()})),
     reserve});

const Registration release_command({"release", "Give a reserved board back to the queue",
                                    "laxity release bench-2",
                                    with_remote({{"LEASE", "", "The lease's id, or the board's name", true}}),
                                    release});

}  // namespace
}  // namespace laxity::cli
