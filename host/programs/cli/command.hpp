// Commands are declared as data, so that help, man pages and completion come from one place.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "support/base/errors.hpp"

namespace laxity::cli {

struct Parameter {
  std::string name;   // "--out" for an option, "PLAN" for a positional argument
  std::string value;  // an option's value in the help, such as "DIR"; empty for a flag
  std::string help;
  bool required = false;
  bool repeated = false;
  // For a flag that may also have a value: whether the word after it is one.
  std::function<bool(const std::string&)> is_value;
};

// What was given, by Parameter::name.
class Arguments {
 public:
  explicit Arguments(std::map<std::string, std::vector<std::string>> given) : given_(std::move(given)) {}

  bool has(const std::string& name) const { return given_.contains(name); }
  std::vector<std::string> all(const std::string& name) const;
  std::optional<std::string> text(const std::string& name) const;
  // These throw InputError for anything but a number.
  std::optional<std::uint64_t> whole_number(const std::string& name) const;
  std::optional<double> number(const std::string& name) const;

 private:
  std::map<std::string, std::vector<std::string>> given_;
};

struct Command {
  std::string name;
  std::string summary;
  std::string example;
  std::vector<Parameter> parameters;
  std::function<ExitCode(const Arguments&)> run;
};

// A file in commands/ defines one of these at namespace scope to add its command to `laxity`.
struct Registration {
  explicit Registration(Command command);
};
const std::vector<Command>& registered_commands();

// Parse the command line, run, and turn errors into messages and exit codes.
int run_subcommands(const std::string& program, const std::string& summary, int argc, char** argv);
int run_single(const Command& program, int argc, char** argv);

// From the first call on, SIGINT and SIGTERM set this flag. A second signal ends the program.
const std::atomic<bool>& interrupted();

}  // namespace laxity::cli
