#include "support/testing/programs.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstring>

#include "support/base/files.hpp"
#include "support/base/install.hpp"

namespace laxity::testing {

Finished run_program(std::vector<std::string> command) {
  const ScratchFolder folder;
  std::vector<char*> words;
  for (std::string& word : command) words.push_back(word.data());
  words.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, (folder / "out").c_str(), O_WRONLY | O_CREAT,
                                   0600);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, (folder / "err").c_str(), O_WRONLY | O_CREAT,
                                   0600);
  pid_t child = 0;
  const int error = posix_spawnp(&child, words[0], &actions, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) return {127, "", command[0] + ": " + std::strerror(error)};

  int status = 0;
  waitpid(child, &status, 0);
  constexpr std::size_t output_limit = std::size_t{1} << 28;
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          read_file(folder / "out", output_limit), read_file(folder / "err", output_limit)};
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
