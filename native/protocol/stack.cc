#include "protocol/stack.h"

#include <utility>

namespace cidc {
namespace {

template <typename Step>
std::unique_ptr<Step> make(const std::string& name, Setting setting, std::uint64_t step) {
  setting.seed = mix(setting.seed + step);
  return name.empty() ? nullptr : Registry<KindOf<Step>>::find(name).make(setting);
}

}  // namespace

Stack::Stack(const MacSpec& spec, const Setting& setting, const Mac& mac,
             std::unique_ptr<Mac> ownMac)
    : cycleNs_(setting.cycleNs),
      framing_(setting.framing),
      traffic_(make<Traffic>(spec.traffic, setting, 1)),
      congestion_(make<Congestion>(spec.congestion, setting, 2)),
      offset_(make<Offset>(spec.offsets, setting, 3)),
      ownMac_(std::move(ownMac)),
      mac_(mac) {}

bool Stack::listens() const {
  const auto hears = [](const auto& part) { return part && part->listens(); };
  return hears(traffic_) || hears(congestion_) || hears(offset_) || hears(ownMac_);
}

void Stack::start(Ns nowNs, Ns drawnNs) {
  offsetNs_ = offset_ ? offset_->start(nowNs, drawnNs) : drawnNs;
  if (ownMac_) offsetNs_ = ownMac_->start(offsetNs_);
  cycleStartNs_ = nowNs / cycleNs_ * cycleNs_;
  if (cycleStartNs_ + offsetNs_ < nowNs) cycleStartNs_ += cycleNs_;
  wakeNs_ = turnNs_ = cycleStartNs_ + offsetNs_;
  isMoving_ = false;
}

Stack::Step Stack::generate(const VehicleView& view, Broadcast& says) {
  const Ns nowNs = view.nowNs;
  const bool isTurn = nowNs == turnNs_;
  if (congestion_) isDue_ |= congestion_->observe(view);
  if (isTurn)
    isDue_ |= !traffic_ || traffic_->isDue(view, congestion_ ? congestion_->intervalNs() : 0);
  const Step step{isDue_ && isOpen(nowNs) && (!offset_ || offset_->holdsTurn(view)),
                  isTurn && std::exchange(isMoving_, false)};
  if (step.hasMessage) {
    isDue_ = false;
    lastMessageNs_ = nowNs;
    message_.bytes = traffic_ ? traffic_->generate(view) : 0;
    message_.isSent = true;
    message_.access = AccessChoice::Default;
    message_.powerDbm.reset();
    message_.nextNs.reset();
    message_.contents.clear();
    says.reportTag =
        offset_ ? offset_->report(view, framing_.airtimeNs(message_.bytes, 0), message_.contents)
                : 0;
    says.reportBytes = static_cast<std::uint16_t>(message_.contents.size());
  }
  if (isTurn) plan(view);
  setWake(nowNs);
  return step;
}

void Stack::measure(Ns nowNs, double busyRatio) {
  if (!congestion_) return;
  congestion_->measure(nowNs, busyRatio);
  setWake(nowNs);
}

bool Stack::isOpen(Ns nowNs) const {
  if (!congestion_) return true;
  return congestion_->opensNs() <= nowNs + (offset_ && !congestion_->isStrict() ? cycleNs_ / 2 : 0);
}

// A message that was held back goes as soon as it may, unless an offset part rules when it goes.
void Stack::setWake(Ns nowNs) {
  wakeNs_ = isDue_ && !offset_ ? std::clamp(congestion_->opensNs(), nowNs, turnNs_) : turnNs_;
}

void Stack::plan(const VehicleView& view) {
  if (offset_) {
    const Ns nextNs = offset_->next(view);
    isMoving_ = std::exchange(offsetNs_, nextNs) != nextNs;
  }
  cycleStartNs_ += cycleNs_;
  turnNs_ = cycleStartNs_ + offsetNs_;
  if (traffic_ && !offset_)
    turnNs_ = std::max(view.nowNs + 1, traffic_->nextTurn(view.nowNs, turnNs_));
}

const Message& Stack::backOff(const VehicleView& view, const Arrival& arrival) {
  // Congestion control comes before the MAC, so it knows nothing of what that adds.
  const int bytes = message_.bytes;
  const auto reportBytes = static_cast<int>(message_.contents.size());
  if (ownMac_) {
    decide(view, arrival);
  } else {
    message_.counter = mac_.counter(arrival);
  }
  if (congestion_ && message_.isSent) {
    const auto powerDbm = congestion_->pass(view, framing_.airtimeNs(bytes, reportBytes));
    if (!message_.powerDbm) message_.powerDbm = powerDbm;
  }
  return message_;
}

void Stack::decide(const VehicleView& view, const Arrival& arrival) {
  ownMac_->decide(view, arrival, message_);
  if (message_.isSent) lastSentNs_ = view.nowNs;
  if (!message_.isSent && traffic_) traffic_->decline();
  if (!message_.nextNs) return;
  wakeNs_ = turnNs_ = *message_.nextNs;
  offsetNs_ = turnNs_ % cycleNs_;
  cycleStartNs_ = turnNs_ - offsetNs_;
  isMoving_ = lastSentNs_ && (turnNs_ - *lastSentNs_) % cycleNs_ != 0;
}

}  // namespace cidc
