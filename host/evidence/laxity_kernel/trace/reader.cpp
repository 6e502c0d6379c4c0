#include "evidence/laxity_kernel/trace/reader.hpp"

#include <fmt/core.h>

namespace laxity::trace {

using wire::Event;
using wire::RecordKind;

bool Reader::next(Episode& episode) {
  static constexpr Episode blank;  // copying a temporary that was just assembled stalls
  episode = blank;
  episode.previous = running_;
  std::size_t period_halves = 0;
  while (ending_.loss.empty() && (!records_.empty() || next_frame())) {
    const wire::Record record{records_.front()};
    records_ = records_.subspan(1);
    episode.sealed_frame |= records_.empty() && frame_is_full_;
    if (record.kind() < RecordKind::event) return close(record, episode);

    if (record.kind() == RecordKind::event &&
        record.subject() <= static_cast<std::uint8_t>(Event::deadlock)) {
      episode.event = static_cast<Event>(record.subject());
      episode.argument = record.value();
    } else if (record.kind() == RecordKind::charged) {
      episode.charged = wire::Ticks{record.wide()};
    } else if (record.kind() == RecordKind::time_high && record.wide() >= ticks_ >> wire::stamp_bits) {
      ticks_ = std::int64_t{record.wide()} << wire::stamp_bits;
    } else if (record.kind() == RecordKind::period && period_halves < 2 * wire::max_actors) {
      if (period_halves == 0) periods_.clear();
      if (period_halves % 2 == 0) periods_.emplace_back();
      periods_.back() += wire::ShortTicks{record.wide() << 16 * (period_halves++ % 2)};
    } else {
      lose(fmt::format("the trace holds the record {:#010x}, which makes no sense there", record.word));
    }
  }
  return false;
}

bool Reader::close(wire::Record record, Episode& episode) {
  constexpr std::int64_t stamp_mask = (std::int64_t{1} << wire::stamp_bits) - 1;
  ticks_ += (record.value() - ticks_) & stamp_mask;
  episode.time = wire::Time{wire::Ticks{ticks_}};

  const RecordKind kind = record.kind();
  episode.finish = kind == RecordKind::finish;
  if (kind != RecordKind::finish && kind != RecordKind::dispatch) {
    episode.event = kind == RecordKind::lock_and_stay     ? Event::lock
                    : kind == RecordKind::unlock_and_stay ? Event::unlock
                                                          : Event::release;
    episode.argument = record.subject();
  }
  if (kind == RecordKind::release_and_run || kind == RecordKind::finish || kind == RecordKind::dispatch) {
    running_ = wire::ThreadId{record.subject()};
  }
  episode.next = running_;
  return true;
}

const Ending& Reader::ending() {
  while (next_frame()) {
  }
  if (!ending_.last_reply) {
    lose(begun_ ? "the trace stops before the end of the run" : "the UART bytes hold no frame of this run");
  }
  return ending_;
}

bool Reader::next_frame() {
  while (!ending_.last_reply && !ending_.target_reset && next_of_this_run()) {
    const wire::FrameHeader header = frames_.header();
    const bool repeated =
        begun_ && ((header.sequence - sequence_) & wire::sequence_mask) > wire::sequence_mask / 2;
    if (repeated) continue;
    check_sequence(header);
    if (const auto reply = frames_.reply()) {
      (reply->kind == wire::Reply::Kind::accepted ? ending_.first_reply : ending_.last_reply) = reply;
      if (reply->lost_frames > 0) {
        ending_.loss = fmt::format(
            "the target's trace buffer overflowed, and {} frames with {} records were lost: the serial link "
            "did not keep up",
            reply->lost_frames, reply->lost_frames * wire::records_per_frame);
      }
    } else if (header.kind == wire::FrameKind::trace ||
               header.kind == wire::FrameKind::trace_after_overflow) {
      records_ = frames_.words();
      frame_is_full_ = records_.size() == wire::records_per_frame;
      if (ending_.loss.empty() && !records_.empty()) return true;
    } else {
      lose(fmt::format("frame {} of the trace makes no sense", header.sequence));
    }
  }
  return false;
}

bool Reader::next_of_this_run() {
  for (;;) {
    if (!frames_.next(input_)) {
      if (!input_ended_) input_ = source_();
      bytes_read_ += input_.size();
      input_ended_ = input_.empty();
      if (!input_ended_) continue;
      if (!frames_.flush()) return false;
    }
    if (frames_.header().nonce == nonce_) return true;
    if (const auto reply = frames_.reply(); begun_ && reply && reply->kind == wire::Reply::Kind::booted) {
      ending_.target_reset = true;
      return false;
    }
  }
}

void Reader::check_sequence(const wire::FrameHeader& header) {
  if (const std::uint32_t missing = (header.sequence - sequence_) & wire::sequence_mask; missing > 0) {
    lose(header.kind == wire::FrameKind::trace_after_overflow
             ? fmt::format(
                   "the target's trace buffer overflowed, and {} frames were lost: the serial link did not "
                   "keep up",
                   missing)
             : fmt::format("UART bytes were dropped or damaged: the trace has a gap at frame {}, with {} "
                           "missing or corrupt",
                           sequence_, missing == 1 ? "one" : std::to_string(missing)));
  }
  begun_ = true;
  sequence_ = (header.sequence + 1) & wire::sequence_mask;
}

void Reader::lose(const std::string& cause) {
  if (ending_.loss.empty()) ending_.loss = cause;
}

}  // namespace laxity::trace
