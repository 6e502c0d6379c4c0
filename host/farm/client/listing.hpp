// Jobs and boards as tables for a terminal, and as JSON.
#pragma once

#include <string>
#include <vector>

#include "farm/rpc/messages.hpp"

namespace laxity::client {

// "queued", "running", or the verdict.
std::string state_of(const messages::Job& job);
// Where it runs and how far it is, why it waits, or why it ended as it did. Not yet escaped.
std::string detail_of(const messages::Job& job);

std::string to_table(const std::vector<messages::Job>& jobs);
std::string to_table(const std::vector<messages::Board>& boards);

// Each is one line. `attempt_folders` has a relative path for each attempt, if the job was fetched.
std::string to_json(const messages::Job& job, const std::vector<std::string>& attempt_folders = {});
std::string to_json(const messages::Board& board);
// Without the boards themselves.
std::string to_json(const messages::Status& status);
std::string to_terminal(const messages::Status& status);

}  // namespace laxity::client
