// The one file that includes CLI11, which is slow to compile.
#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdio>

#include "programs/cli/command.hpp"
#include "programs/cli/manual.hpp"
#include "support/base/install.hpp"

namespace laxity::cli {
namespace {

void declare(CLI::App& app, const Command& command) {
  app.footer("Example:\n  " + command.example);
  for (const Parameter& parameter : command.parameters) {
    const bool positional = !parameter.name.starts_with('-');
    if (!positional && parameter.value.empty()) {
      app.add_flag(parameter.name)->description(parameter.help);
      continue;
    }
    CLI::Option* option = app.add_option(parameter.name)->description(parameter.help);
    option->type_name(parameter.value)->required(parameter.required);
    if (parameter.repeated) option->take_all();
    if (parameter.repeated && positional) option->expected(1, -1)->allow_extra_args();
  }
}

int execute(const std::string& program, const CLI::App& app, const Command& command) {
  std::map<std::string, std::vector<std::string>> given;
  for (const Parameter& parameter : command.parameters) {
    const CLI::Option* option = app.get_option(parameter.name);
    if (option->count() == 0) continue;
    given[parameter.name] = option->results();
    if (parameter.is_value) std::erase(given[parameter.name], "true");  // CLI11's word for a bare flag
  }
  try {
    const ExitCode code = command.run(Arguments(std::move(given)));
    if (std::fflush(stdout) != 0) throw BenchError("the output could not be written");
    return static_cast<int>(code);
  } catch (const InputError& error) {
    fmt::print(stderr, "{}: {}\n", program, error.what());
    return static_cast<int>(ExitCode::bad_input);
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}: {}\n", program, error.what());
    return static_cast<int>(ExitCode::inconclusive);
  }
}

// CLI11 would take any word for a flag's optional value, even the file. So a true one is joined on with `=`.
std::vector<std::string> join_optional_values(const std::vector<Command>& commands, int argc, char** argv) {
  std::vector<std::string> words;
  for (int at = 1; at < argc; ++at) {
    const auto takes_it = [&](const Parameter& flag) {
      return flag.is_value && !words.empty() && words.back() == flag.name && flag.is_value(argv[at]);
    };
    const auto has_such = [&](const Command& command) {
      return std::ranges::any_of(command.parameters, takes_it);
    };
    if (std::ranges::any_of(commands, has_such)) {
      words.back() += fmt::format("={}", argv[at]);
    } else {
      words.emplace_back(argv[at]);
    }
  }
  return words;
}

// The exit code, if parsing alone settles it.
std::optional<int> parse(CLI::App& app, const std::vector<Command>& commands, int argc, char** argv) {
  std::vector<std::string> words = join_optional_values(commands, argc, argv);
  std::ranges::reverse(words);  // as CLI11 wants them
  app.set_version_flag("--version", fmt::format("{} {}", app.get_name(), version()));
  try {
    app.parse(words);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : static_cast<int>(ExitCode::bad_input);
  }
}

// The build asks for these, to install them.
bool print_documentation(const Command& program, const std::vector<Command>& subcommands, int argc,
                         char** argv) {
  const std::string_view request = argc == 2 ? argv[1] : "";
  if (request != "--print-manual" && request != "--print-completion") return false;
  fmt::print("{}", (request == "--print-manual" ? to_man_page : to_bash_completion)(program, subcommands));
  return true;
}

}  // namespace

int run_subcommands(const std::string& program, const std::string& summary, int argc, char** argv) {
  const Command whole{program, summary, fmt::format("{0} init plan.yaml && {0} run plan.yaml", program)};
  if (print_documentation(whole, registered_commands(), argc, argv)) return 0;
  CLI::App app(summary, program);
  declare(app, whole);
  app.require_subcommand(0, 1);
  for (const Command& command : registered_commands()) {
    declare(*app.add_subcommand(command.name, command.summary), command);
  }
  if (const auto code = parse(app, registered_commands(), argc, argv)) return *code;
  for (const Command& command : registered_commands()) {
    if (app.got_subcommand(command.name)) return execute(program, *app.get_subcommand(command.name), command);
  }
  fmt::print(stderr, "{}", app.help());
  return static_cast<int>(ExitCode::bad_input);
}

int run_single(const Command& program, int argc, char** argv) {
  if (print_documentation(program, {}, argc, argv)) return 0;
  CLI::App app(program.summary, program.name);
  declare(app, program);
  if (const auto code = parse(app, {program}, argc, argv)) return *code;
  return execute(program.name, app, program);
}

}  // namespace laxity::cli
