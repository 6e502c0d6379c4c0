#include "support/testing/programs.hpp"

#include <fcntl.h>

#include <system_error>

#include "support/base/files.hpp"
#include "support/base/install.hpp"
#include "support/process/spawn.hpp"

namespace laxity::testing {

Descriptor open_file(const std::filesystem::path& path, int flags) {
  Descriptor file(open(path.c_str(), flags | O_CLOEXEC, 0600));
  if (!file) throw std::system_error(errno, std::generic_category(), path);
  return file;
}

Finished run_program(std::vector<std::string> command) {
  const ScratchFolder folder;
  const Descriptor input = open_file("/dev/null", O_RDONLY);
  const Descriptor out = open_file(folder / "out", O_WRONLY | O_CREAT);
  const Descriptor err = open_file(folder / "err", O_WRONLY | O_CREAT);
  int status = 0;
  try {
    status = process::reap(
        process::spawn({.command = std::move(command), .files = {input.get(), out.get(), err.get()}}));
  } catch (const std::system_error& error) {
    return {127, "", error.what()};
  }
  constexpr std::size_t output_limit = std::size_t{1} << 28;
  return {process::exit_code(status), read_file(folder / "out", output_limit),
          read_file(folder / "err", output_limit)};
}

Finished run_laxity(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), (programs_folder() / "laxity").string());
  return run_program(std::move(arguments));
}

void write_script(const std::filesystem::path& path, const std::string& commands) {
  write_file(path, "#!/bin/sh\n" + commands);
  std::filesystem::permissions(path, std::filesystem::perms::owner_all);
}

std::map<std::string, std::string> contents_of(const std::filesystem::path& folder) {
  std::map<std::string, std::string> contents;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    contents[entry.path().lexically_relative(folder)] =
        entry.is_directory() ? "a folder" : read_file(entry, SIZE_MAX);
  }
  return contents;
}

}  // namespace laxity::testing
