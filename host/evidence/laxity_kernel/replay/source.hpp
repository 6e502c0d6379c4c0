// Laxity's own kernel as a source of evidence: its pins and its trace, beside the scenario that it was sent.
#pragma once

#include "evidence/capture/pins.hpp"
#include "evidence/laxity_kernel/scenario/scenario.hpp"
#include "evidence/laxity_kernel/trace/reader.hpp"
#include "model/events/source.hpp"

namespace laxity::replay {

struct Evidence {
  const scenario::Scenario& scenario;
  trace::ByteSource uart;  // the next batch; empty at the end
  capture::PinSource& pins;
  trace::Nonce nonce{};
  std::uint64_t sample_rate_hz = 0;
  std::vector<events::Finding> known_faults;  // of the kernel, from its calibration
  std::optional<std::string> failure;         // why the recording ended early, or has no bounds
};

class Replay;

class KernelSource final : public events::Source {
 public:
  // The arguments must outlive it.
  KernelSource(const plan::Plan& plan, const analysis::Overheads& overheads, const Evidence& evidence);
  ~KernelSource() override;

  Description describe() const override;
  // Never throws for damaged evidence. The provenance gets the figures of the cross-check.
  Summary decode(events::ThreadEventSink& sink) override;
  std::string explain_grant(ActorId thread) const override;

  // After decode().
  bool target_reset() const { return target_reset_; }

 private:
  const plan::Plan& plan_;
  const analysis::Overheads& overheads_;
  const Evidence& evidence_;
  std::unique_ptr<Replay> replay_;
  bool target_reset_ = false;
};

}  // namespace laxity::replay
