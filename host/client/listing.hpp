// Jobs and boards as tables for a terminal, and as JSON.
#pragma once

#include <string>
#include <vector>

#include "rpc/messages.hpp"

namespace laxity::client {

// "queued", "running", or the verdict.
std::string state_of(const wire::Job& job);
// Where it runs and how far it is, why it waits, or why it ended as it did. Not yet escaped.
std::string detail_of(const wire::Job& job);

std::string to_table(const std::vector<wire::Job>& jobs);
std::string to_table(const std::vector<wire::Board>& boards);

// Each is one line. `attempt_folders` has a relative path for each attempt, if the job was fetched.
std::string to_json(const wire::Job& job, const std::vector<std::string>& attempt_folders = {});
std::string to_json(const wire::Board& board);
// Without the boards themselves.
std::string to_json(const wire::Status& status);
std::string to_terminal(const wire::Status& status);

}  // namespace laxity::client
