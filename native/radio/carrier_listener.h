// What a receiver tells channel access, where it cannot say at a frame's start who will sense it.
#pragma once

#include "core/time.h"

namespace cidc {

class SensingHistory;

// The calls for one vehicle come in the order of their times, which may be past.
class CarrierListener {
 public:
  virtual ~CarrierListener() = default;

  // Sidelink's receiver tells nothing, and is asked instead. It calls this once, when it is made.
  virtual void attach(SensingHistory& /*history*/) {}

  virtual void notifySending(Vehicle /*vehicle*/, Ns /*fromNs*/, Ns /*untilNs*/) {}
  virtual void notifyBusy(Vehicle /*vehicle*/, Ns /*fromNs*/, Ns /*untilNs*/) {}
  // It has decoded a frame's header, and stays busy with the payload.
  virtual void notifyPayload(Vehicle /*vehicle*/, Ns /*fromNs*/, Ns /*untilNs*/) {}
  virtual void notifyPayloadFailed(Vehicle /*vehicle*/, Ns /*endNs*/) {}

  // Whether it needs every busy period from now on. If not, the last ones will do. It has been told
  // of all that begin before now.
  virtual bool isCounting(Vehicle /*vehicle*/, Ns /*now*/) { return true; }
  // No frame was on the air in this time. Unlike the others, this call may come ahead of its turn.
  virtual void notifySilence(Vehicle /*vehicle*/, Ns /*fromNs*/, Ns /*untilNs*/) {}
};

}  // namespace cidc
