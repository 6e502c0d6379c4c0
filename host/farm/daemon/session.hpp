// One client's conversation, without the socket: bytes in, frames out.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace laxity::daemon {

struct Site;

class Session {
 public:
  explicit Session(Site& site);
  ~Session();

  void receive(std::string_view bytes);
  // The next frame to send; nothing if more must be received first. It makes one frame at a time, so a
  // client that does not read costs no memory.
  std::optional<std::string> next_frame();

  bool is_greeted() const;
  // Once true, the frame last returned was the last.
  bool is_over() const;
  // Last frames for what only the server can see.
  std::string refuse_as_idle();
  std::string refuse_as_one_too_many();
  std::optional<std::string> refuse_if_cut_off();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace laxity::daemon
