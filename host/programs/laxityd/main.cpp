#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <set>

#include "bench/drivers/fixture.hpp"
#include "farm/daemon/daemon.hpp"
#include "farm/daemon/maintenance.hpp"
#include "farm/store/database.hpp"
#include "programs/cli/remote_arguments.hpp"
#include "programs/cli/running.hpp"
#include "programs/laxityd/tasks.hpp"

namespace laxity::daemon {
namespace {

using namespace std::chrono_literals;
using cli::Arguments;

// How the daemon starts itself as a board's process. It is not for users.
constexpr std::string_view board_process_flag = "--board-process";

std::filesystem::path default_state() {
  const char* const state = std::getenv("XDG_STATE_HOME");
  const char* const home = std::getenv("HOME");
  if (state && *state) return std::filesystem::path(state) / "laxity";
  if (home && *home) return std::filesystem::path(home) / ".local/state/laxity";
  throw InputError("--state is needed, since HOME is not set");
}

std::string host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

std::vector<BoardSettings> chosen_boards(const Arguments& arguments) {
  std::vector<std::string> fixtures = arguments.all("--fixture");
  if (arguments.has("--no-boards") && (!fixtures.empty() || !arguments.has("--nats"))) {
    throw InputError("--no-boards needs --nats, and excludes --fixture");
  }
  if (fixtures.empty() && !arguments.has("--no-boards")) fixtures = {"virtual"};
  std::vector<BoardSettings> boards;
  std::set<std::string> names;
  std::set<std::string> probes;
  for (const std::string& given : fixtures) {
    const bench::Fixture fixture = bench::read_fixture(given);
    if (fixture.drivers == bench::Fixture::Drivers::hardware &&
        !probes.insert(fixture.probe_serial + ' ' + fixture.serial_port).second) {
      throw InputError(Place{given}, "has the same probe and serial port as an earlier --fixture");
    }
    std::string name = fixture.name;
    for (int copy = 2; !names.insert(name).second; ++copy) name = fmt::format("{}-{}", fixture.name, copy);
    boards.push_back({name,
                      fixture.board,
                      fixture.tags,
                      !fixture.power_cycle.empty(),
                      {std::string(board_process_flag), given}});
  }
  return boards;
}

ListenSettings chosen_listening(const Arguments& arguments) {
  ListenSettings listen{
      .address = rpc::parse_address(arguments.text("--listen").value_or(rpc::default_address)),
      .token = rpc::find_token(arguments.text("--token-file")),
      .certificate_file = arguments.text("--tls-cert").value_or(""),
      .key_file = arguments.text("--tls-key").value_or("")};
  listen.idle_limit = cli::chosen_time(arguments, "--idle-limit").value_or(listen.idle_limit);
  listen.max_connections = cli::positive_number(arguments, "--max-connections", listen.max_connections);
  return listen;
}

std::optional<nats::Membership> chosen_farm(const Arguments& arguments) {
  if (!arguments.has("--nats")) {
    for (const std::string option : {"--nats-credentials", "--nats-ca", "--nats-lease", "--nats-replicas"}) {
      if (arguments.has(option)) throw InputError(option + " needs --nats");
    }
    return std::nullopt;
  }
  nats::Membership membership{nats::describe_broker(
      *arguments.text("--nats"), arguments.text("--nats-credentials"), arguments.text("--nats-ca"))};
  membership.lease = cli::chosen_time(arguments, "--nats-lease").value_or(membership.lease);
  if (membership.lease < 1s) throw InputError("--nats-lease: must be at least 1s");
  const std::uint64_t replicas = cli::positive_number(arguments, "--nats-replicas", 1);
  if (replicas > 5) throw InputError("--nats-replicas: must be from 1 to 5");
  membership.replicas = static_cast<int>(replicas);
  return membership;
}

store::Retention chosen_retention(const Arguments& arguments) {
  const auto scaled = [&](const std::string& option, double unit) -> std::optional<std::int64_t> {
    const std::optional<double> number = arguments.number(option);
    if (number && (*number < 0 || *number > 1e6)) throw InputError(option + ": must be from 0 to 1000000");
    return number ? std::optional(static_cast<std::int64_t>(*number * unit)) : std::nullopt;
  };
  store::Retention retention;
  if (const auto age = scaled("--keep-days", 86'400'000)) retention.age = rpc::Milliseconds(*age);
  if (const auto bytes = scaled("--keep-gb", 1e9)) retention.bytes = static_cast<std::uint64_t>(*bytes);
  return retention;
}

ExitCode serve_boards(const Arguments& arguments, const std::filesystem::path& state) {
  Settings settings{.host = arguments.text("--name").value_or(host_name()),
                    .state = state,
                    .boards = chosen_boards(arguments),
                    .listen = chosen_listening(arguments),
                    .farm = chosen_farm(arguments),
                    .retention = chosen_retention(arguments)};
  settings.max_queue = cli::positive_number(arguments, "--max-queue", settings.max_queue);
  settings.stall_limit = cli::chosen_time(arguments, "--stall-limit").value_or(settings.stall_limit);
  settings.board_wait = cli::chosen_time(arguments, "--board-wait").value_or(settings.board_wait);
  serve(settings, cli::interrupted(), [](const rpc::Address& address) {
    fmt::print("listening on {}\n", address.to_string());
    std::fflush(stdout);
  });
  return ExitCode::pass;
}

ExitCode run(const Arguments& arguments) {
  const std::filesystem::path state =
      arguments.has("--state") ? std::filesystem::path(*arguments.text("--state")) : default_state();
  const bool rebuild = arguments.has("--rebuild-history");
  const bool new_identity = arguments.has("--new-identity");
  try {
    if (!rebuild && !new_identity) return serve_boards(arguments, state);
    if (rebuild) fmt::print("{}\n", rebuild_history(state));
    if (new_identity) fmt::print("{}\n", give_new_identity(state));
    return ExitCode::pass;
  } catch (const store::DamagedDatabase& error) {
    // As bad input, so that a service manager does not start the daemon again and again.
    throw InputError(error.what());
  }
}

cli::Command command() {
  return {
      "laxityd",
      "Owns this host's boards, and runs submitted plans on all of them",
      "laxityd --listen 127.0.0.1:7411 --state /var/lib/laxity --fixture bench-1.yaml --fixture bench-2.yaml",
      {{"--listen", "HOST:PORT",
        "The address to listen on; one that is not loopback needs TLS and a token, and port 0 picks a free "
        "port (default: 127.0.0.1:7411)"},
       {"--state", "DIR",
        "The folder for the queue, the history and the runs (default: ~/.local/state/laxity)"},
       {"--fixture", "F", "A board: a fixture file or a shipped one's name (default: one virtual board)",
        false, true},
       {"--name", "NAME", "What lists and results call this daemon (default: the host's name)"},
       {"--token-file", "FILE",
        "Holds the token that clients must show (default: the token in $LAXITY_TOKEN)"},
       {"--tls-cert", "FILE", "The daemon's certificate chain, as PEM"},
       {"--tls-key", "FILE", "Its private key, as PEM"},
       {"--nats", "URL",
        "Join the farm at nats://HOST:PORT or tls://HOST:PORT; separate a cluster's servers with commas"},
       {"--nats-credentials", "FILE", "Holds USER:PASSWORD, a token, or a NATS user's JWT and seed"},
       {"--nats-ca", "FILE", "Use TLS to the broker, and trust this certificate"},
       {"--nats-lease", "TIME",
        "How long a silent daemon keeps its jobs; the same on every host (default: 30s)"},
       {"--nats-replicas", "N", "Copies of each stream on a cluster (default: 1)"},
       {"--no-boards", "", "Own no boards, and only accept jobs for other hosts of the farm"},
       {"--keep-days", "N", "How many days the evidence of a run that did not fail is kept (default: 14)"},
       {"--keep-gb", "N",
        "Above this many GB of evidence, that of the oldest passing runs is removed early (default: 50)"},
       {"--max-queue", "N", "The most jobs that may be waiting or running (default: 100000)"},
       {"--max-connections", "N", "The most clients that may be connected at once (default: 256)"},
       {"--idle-limit", "TIME", "Drop a client that neither sends nor reads for this long (default: 60s)"},
       {"--stall-limit", "TIME",
        "Kill a board's driver that makes no progress for this long (default: 5min)"},
       {"--board-wait", "TIME", "End a job that has had no healthy board for this long (default: 10min)"},
       {"--rebuild-history", "", "Add the run folders that the database lacks to the history, and exit"},
       {"--new-identity", "", "Give a copied state folder an id of its own, and exit"}},
      run};
}

}  // namespace
}  // namespace laxity::daemon

int main(int argc, char** argv) {
  using namespace laxity::daemon;
  if (argc != 3 || argv[1] != board_process_flag) return laxity::cli::run_single(command(), argc, argv);
  const std::atomic<bool>& stop = laxity::cli::interrupted();
  serve_tasks([&](const laxity::messages::Task& task, const ProgressSink& progress) {
    return perform_on_bench(argv[2], task, progress, stop);
  });
}
