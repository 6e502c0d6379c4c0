// Repairs to a state folder. They throw InputError while a daemon uses it, and return what they did in words.
#pragma once

#include <filesystem>
#include <string>

namespace laxity::daemon {

// Adds the run folders that the database does not know to the history. A damaged database is first renamed.
std::string rebuild_history(const std::filesystem::path& state);

// For a state folder that is a copy of another daemon's.
std::string give_new_identity(const std::filesystem::path& state);

}  // namespace laxity::daemon
