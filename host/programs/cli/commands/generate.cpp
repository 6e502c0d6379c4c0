#include <fmt/core.h>

#include <filesystem>

#include "model/plan/generator.hpp"
#include "model/plan/limits.hpp"
#include "model/plan/writer.hpp"
#include "programs/cli/command.hpp"
#include "support/base/files.hpp"

namespace laxity::cli {
namespace {

namespace fs = std::filesystem;

// The same command may be given twice, but a file that someone has changed stays as it is.
void write_unless_different(const fs::path& path, const std::string& text) {
  if (!is_there(path)) {
    write_file(path, text);
  } else if (read_file(path, plan::max_file_bytes) != text) {
    throw InputError(Place{path.string()}, "exists and holds something else; choose another --out");
  }
}

ExitCode generate(const Arguments& arguments) {
  constexpr std::uint64_t max_count = 1'000'000;
  const std::uint64_t count = arguments.whole_number("--count").value_or(plan::family_names().size());
  if (count == 0 || count > max_count)
    throw InputError(fmt::format("--count: must be from 1 to {}", max_count));
  const std::uint64_t first_seed = arguments.whole_number("--seed").value_or(1);
  std::optional<plan::Family> family;
  if (const auto name = arguments.text("--family")) family = plan::family_named(*name);

  const fs::path folder = *arguments.text("--out");
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) throw InputError(Place{folder.string()}, "cannot be made a folder: " + error.message());
  for (std::uint64_t made = 0; made < count; ++made) {
    plan::Plan plan = plan::generate(first_seed + made, family);
    if (arguments.has("--soft")) {
      for (plan::Task& task : plan.tasks) task.task_class = plan::TaskClass::soft;
    }
    write_unless_different(folder / plan.file, plan::to_yaml(plan));
  }
  fmt::print("Wrote {} plan{} to {}\n", count, count == 1 ? "" : "s", folder.string());
  return ExitCode::pass;
}

std::string family_help() {
  std::string help = "Only this family:";
  for (const std::string_view name : plan::family_names()) help.append(" ").append(name);
  return help;
}

const Registration generate_command{{
    .name = "generate",
    .summary = "Write seeded random plans over every scheduler, protocol and server",
    .example = "laxity generate --count 100 --seed 7 --out random-plans",
    .parameters = {{"--out", "DIR", "The folder for the plans, each named FAMILY-SEED.yaml", true},
                   {"--count", "N", "How many plans (default: as many as there are families)"},
                   {"--seed", "N", "The first plan's seed; the others count up from it (default: 1)"},
                   {"--family", "NAME", family_help()},
                   {"--soft", "",
                    "Make every task soft, so that an overload fails no run; a faulty kernel still does"}},
    .run = generate,
}};

}  // namespace
}  // namespace laxity::cli
