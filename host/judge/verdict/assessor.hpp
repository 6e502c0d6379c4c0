// Takes the tracker's jobs, hands each event to the parts of the verdict that it concerns, and concludes.
#pragma once

#include "judge/verdict/examiner.hpp"
#include "judge/verdict/exercise.hpp"

namespace laxity::judge {

class Assessor final : public JobConsumer {
 public:
  // The setting and the sink must outlive it.
  Assessor(const Setting& setting, result::JobSink& rows, const Options& options);

  Tracker& tracker() { return tracker_; }
  // Without `complete` evidence there is no pass.
  result::Report conclude(Instant end, bool complete);

  void ran(const events::Slice& slice) override;
  void released(const events::Release& release) override { voiding_.released(release); }
  void measured(const EndedJob& ended) override;
  void locked(Instant time, ActorId actor, ResourceId resource, events::LockEvent event) override;
  void inherited(Instant /*time*/, std::optional<ActorId> from) override { history_.inherited(from); }
  void budgeted(Instant time, ServerId server, Duration budget, std::optional<Instant> deadline) override;
  void exhausted(Instant /*time*/, ServerId server) override { exercise_.exhausted(server); }
  void lagged(Instant time, ActorId actor, Duration lag) override { examiner_.lagged(time, actor, lag); }
  void marked(Instant time, ActorId actor, std::uint16_t value) override {
    history_.marked({actor, time, value});
  }
  void breached(const events::Breach& breach) override;
  void found(const events::Finding& finding) override;

 private:
  void add_finding(const events::Finding& finding, Weight weight);
  void end_busy_period(const events::Slice& slice);
  Weight weigh(FindingKind kind);

  const Setting& setting_;
  result::JobSink& rows_;
  bool intact_ = true;
  bool crashed_ = false;
  Tracker tracker_;
  Voiding voiding_;
  History history_;
  Findings findings_;
  Expectations expectations_;
  Exercise exercise_;
  Examiner examiner_;
};

}  // namespace laxity::judge
