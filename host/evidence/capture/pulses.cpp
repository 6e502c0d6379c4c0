#include "evidence/capture/pulses.hpp"

#include <algorithm>

#include "support/base/ids.hpp"

namespace laxity::capture {

std::vector<ChannelPulses> measure_pulses(Recording& recording) {
  std::vector<ChannelPulses> channels;
  for (const std::string& name : recording.channels()) channels.push_back({name});
  std::vector<std::optional<Picoseconds>> last_edges(channels.size());
  for (auto edges = recording.next(); !edges.empty(); edges = recording.next()) {
    for (const Edge& edge : edges) {
      ChannelPulses& channel = channels[index(edge.channel)];
      std::optional<Picoseconds>& last = last_edges[index(edge.channel)];
      if (edge.initial || edge.lost) {
        channel.gaps += edge.lost;
        last.reset();
        continue;
      }
      ++(edge.high ? channel.rising : channel.falling);
      if (last) {
        const Picoseconds width = edge.time - *last;
        ChannelPulses::Widths& widths = edge.high ? channel.low : channel.high;
        widths = {std::min(widths.shortest.value_or(width), width),
                  std::max(widths.longest.value_or(width), width)};
      }
      last = edge.time;
    }
  }
  return channels;
}

}  // namespace laxity::capture
