// How the daemon and its clients put messages into words.
#pragma once

#include <algorithm>
#include <string>
#include <utility>

#include "daemon.pb.h"

namespace laxity::rpc {

inline std::string to_string(messages::Verdict verdict) {
  std::string name = messages::Verdict_Name(verdict);
  std::ranges::transform(name, name.begin(), [](char capital) { return static_cast<char>(capital | 0x20); });
  return name;
}

// Such as "nucleo-f446re board with the tags fast, can".
inline std::string describe(const messages::Needs& needs) {
  std::string words = needs.board_type().empty() ? "board" : needs.board_type() + " board";
  if (!needs.board().empty()) words += " named " + needs.board();
  const char* lead = needs.tags_size() == 1 ? " with the tag " : " with the tags ";
  for (const std::string& tag : needs.tags()) words += std::exchange(lead, ", ") + tag;
  return words;
}

}  // namespace laxity::rpc
