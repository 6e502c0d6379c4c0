#include "programs/cli/manual.hpp"

#include <fmt/core.h>

#include <cctype>

#include "support/base/install.hpp"

namespace laxity::cli {
namespace {

bool is_option(const Parameter& parameter) { return parameter.name.starts_with('-'); }

// Spelt so that a command copied from the page still works.
std::string roff(std::string_view text) {
  std::string out = "\\&";
  for (const char letter : text) {
    out += letter == '\\'   ? "\\e"
           : letter == '-'  ? "\\-"
           : letter == '\'' ? "\\(aq"
           : letter == '\n' ? "\n\\&"
                            : std::string(1, letter);
  }
  return out;
}

std::string usage(const Parameter& parameter) {
  if (!is_option(parameter)) return fmt::format("\\fI{}\\fR", roff(parameter.name));
  return fmt::format("\\fB{}\\fR", roff(parameter.name)) +
         (parameter.value.empty() ? "" : fmt::format("\\ \\fI{}\\fR", roff(parameter.value)));
}

std::string synopsis(const std::string& words, const Command& command) {
  std::string line = fmt::format("\\fB{}\\fR", roff(words));
  for (const Parameter& parameter : command.parameters) {
    line += parameter.required ? ' ' + usage(parameter) : " [" + usage(parameter) + ']';
    if (parameter.repeated) line += "...";
  }
  return line + '\n';
}

std::string parameters(const Command& command) {
  std::string list;
  for (const Parameter& parameter : command.parameters) {
    list += fmt::format(".TP\n{}\n{}\n", usage(parameter), roff(parameter.help));
  }
  return list;
}

std::string example(const Command& command) { return fmt::format(".EX\n{}\n.EE\n", roff(command.example)); }

// The shell's own completion of file names takes over wherever this offers nothing.
std::string options_case(const std::string& pattern, const Command& command) {
  std::string options = "--help";
  for (const Parameter& parameter : command.parameters) {
    if (is_option(parameter)) options += ' ' + parameter.name;
  }
  return fmt::format("    {}) words='{}' ;;\n", pattern, options);
}

}  // namespace

std::string to_man_page(const Command& program, const std::vector<Command>& subcommands) {
  std::string title = program.name;
  for (char& letter : title) letter = static_cast<char>(std::toupper(letter));
  std::string page = fmt::format(
      ".TH {} 1 \"\" \"laxity {}\" \"User Commands\"\n.nh\n.ad l\n.SH NAME\n{} \\- {}\n.SH SYNOPSIS\n", title,
      version(), program.name, roff(program.summary));
  if (subcommands.empty()) {
    page += synopsis(program.name, program) + ".SH OPTIONS\n" + parameters(program);
  } else {
    page += fmt::format("\\fB{}\\fR \\fICOMMAND\\fR [\\fIARGUMENT\\fR]...\n.SH COMMANDS\n", program.name);
    page += "Each also takes \\fB\\-\\-help\\fR.\n";
  }
  for (const Command& command : subcommands) {
    page += fmt::format(".SS {}\n{}.PP\n{}.\n{}.PP\nExample:\n{}", roff(command.name),
                        synopsis(program.name + ' ' + command.name, command), roff(command.summary),
                        parameters(command), example(command));
  }
  return page +
         fmt::format(
             ".SH EXIT STATUS\n.TP\n0\nPass.\n"
             ".TP\n1\nFail: a hard deadline missed, a bound exceeded, a deadlock, or a decision that the "
             "policy forbids.\n"
             ".TP\n2\nBad input or usage.\n.TP\n3\nInconclusive: evidence was lost, or the bench failed.\n"
             ".SH EXAMPLES\n{}.SH SEE ALSO\n\\fB{}\\fR(1), and the manual in \\fIshare/doc/laxity\\fR.\n",
             example(program), program.name == "laxity" ? "laxityd" : "laxity");
}

std::string to_bash_completion(const Command& program, const std::vector<Command>& subcommands) {
  std::string names;
  std::string cases;
  for (const Command& command : subcommands) {
    names += (names.empty() ? "" : " ") + command.name;
    cases += options_case(command.name, command);
  }
  return fmt::format(R"(# shellcheck shell=bash
_{0}() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} words
  case ${{COMP_WORDS[1]}} in
{1}{2}  esac
  if [[ $word != -* ]]; then
    words=
    ((COMP_CWORD > 1)) || words='{3}'
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _{0} {0}
)",
                     program.name, cases, options_case("*", program), names);
}

}  // namespace laxity::cli
