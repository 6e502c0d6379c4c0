#pragma once

#include <algorithm>
#include <cstdlib>

#include "evidence/capture/recording.hpp"
#include "support/archive/testing.hpp"
#include "support/base/errors.hpp"
#include "support/base/files.hpp"

namespace laxity::capture {

// A reader may refuse any input with an InputError. What it accepts must keep Recording's promises.
inline void check_promises(Recording& recording) {
  std::vector<std::optional<bool>> levels(recording.channels().size());
  Picoseconds time = Picoseconds::min();
  for (auto edges = recording.next(); !edges.empty(); edges = recording.next()) {
    for (const Edge& edge : edges) {
      std::optional<bool>& level = levels.at(static_cast<std::size_t>(edge.channel));
      const std::optional<bool> next = edge.lost ? std::nullopt : std::optional(edge.high);
      if (edge.time < time || edge.initial == level.has_value() || level == next) std::abort();
      level = next;
      time = edge.time;
    }
  }
  if (recording.end() < time || recording.resolution() <= Picoseconds::zero()) std::abort();
  for (std::size_t channel = 0; channel < levels.size(); ++channel) {
    if (!recording.scoped_name(static_cast<ChannelId>(channel)).ends_with(recording.channels()[channel]))
      std::abort();
  }
  if (std::ranges::count(recording.warnings(), "") > 0) std::abort();
}

// The input's size chooses among the flags.
inline ReadOptions options_for(std::size_t size) {
  ReadOptions options;
  if (size % 2 == 1) options.sample_rate_hz = 24e6;
  options.force_sample_rate = size % 4 == 1;
  if (size % 3 == 1) options.threshold_volts = 1.65;
  if (size % 5 == 1) options.hysteresis_volts = 0.5;
  return options;
}

// Checksums would stop nearly every mutation of an archive. So other input is packed here: up to its first
// NUL as the key file, and the rest in equal parts as samples.
inline void fuzz_session(std::string_view input, const std::string& key_file,
                         const std::vector<std::string>& parts) {
  static const ScratchFolder folder;
  const std::filesystem::path path = folder / "session";
  if (input.starts_with("PK")) {
    write_file(path, input);
  } else {
    const std::string_view keys = input.substr(0, input.find('\0'));
    const std::size_t share = (input.size() - keys.size()) / parts.size();
    archive::Members members{{key_file, std::string(keys)}};
    for (std::size_t part = 0; part < parts.size(); ++part)
      members.emplace_back(parts[part], input.substr(keys.size() + part * share, share));
    write_file(path, archive::packed(members));
  }
  check_promises(*open_recording(path, options_for(input.size())));
}

}  // namespace laxity::capture
