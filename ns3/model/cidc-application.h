#ifndef CIDC_APPLICATION_H
#define CIDC_APPLICATION_H

#include "ns3/application.h"
#include "ns3/event-id.h"
#include "ns3/net-device.h"
#include "ns3/traced-callback.h"
#include "ns3/wifi-ppdu.h"
#include "ns3/wifi-tx-vector.h"

#include <memory>
#include <string>

/**
 * \defgroup cidc CIDC
 * Periodic safety messages over 802.11p, with the back-off of Gao, Li, Zhao and Shen
 * (arXiv 1909.04018) or the standard's, and with fixed or two-hop offsets.
 */

namespace ns3
{

class CidcAccess;
class CidcCensus;
class CidcListener;
class CidcProtocol;
class UniformRandomVariable;
class WifiNetDevice;

/** \ingroup cidc How a message's back-off was chosen. */
struct CidcDecision
{
    uint32_t intensity; //!< the true number of contending messages, this one included
    uint32_t estimate;  //!< what the vehicle takes it to be; 0 with the standard's back-off
    uint32_t counter;   //!< the slot boundary at which it will go; 0 with the standard's back-off
};

/**
 * \ingroup cidc
 * Broadcasts a message in each cycle from a Wi-Fi device, between its start and stop times.
 *
 * Cycles start at time 0 for all vehicles. A message expires if it still waits when the next is
 * generated, when it is a cycle old, or when the application stops. Attributes are read at the
 * start.
 */
class CidcApplication : public Application
{
  public:
    static constexpr uint16_t PROTOCOL = 0x88b5; //!< the EtherType for local experiments

    using BackoffTracedCallback = void (*)(Ptr<const Packet> packet, const CidcDecision& decision);
    using TxTracedCallback = void (*)(Ptr<const Packet> packet, Time delay, Time airtime);

    static TypeId GetTypeId();
    CidcApplication();
    ~CidcApplication() override;

    /** \param census shared by all who contend with each other */
    void Attach(Ptr<WifiNetDevice> device, Ptr<CidcCensus> census);

    /** \return how many of its messages wait at the MAC or are being sent */
    [[nodiscard]] uint32_t GetContending() const;

    /** \return the number of streams taken, from this one on */
    int64_t AssignStreams(int64_t stream);

  protected:
    void DoDispose() override;

  private:
    void StartApplication() override;
    void StopApplication() override;
    void MakeProtocol();
    void Detach();
    void MeetNeighbours();
    void Generate();
    void Arrive();
    void Expire();
    void NotifyTx(WifiConstPsduMap psdus, WifiTxVector vector, double powerW);
    void Receive(Ptr<NetDevice> device,
                 Ptr<const Packet> packet,
                 uint16_t protocol,
                 const Address& from,
                 const Address& to,
                 NetDevice::PacketType type);

    Time m_interval;
    uint32_t m_packetSize{0};
    std::string m_backoff;
    uint32_t m_m{0};
    std::string m_estimator;
    bool m_warmStart{false};
    Time m_timeout;
    Time m_horizon;
    std::string m_offsets;
    uint32_t m_reportBytes{0};
    double m_margin{0};
    int32_t m_guard{0};
    Time m_firstOffset;
    uint64_t m_seed{0};
    int64_t m_id{0};

    Ptr<WifiNetDevice> m_device;
    Ptr<CidcCensus> m_census;
    Ptr<UniformRandomVariable> m_random;
    std::unique_ptr<CidcAccess> m_access;     //!< null unless it runs
    std::unique_ptr<CidcProtocol> m_protocol; //!< likewise
    std::shared_ptr<CidcListener> m_listener; //!< null unless the protocol listens
    Ptr<const Packet> m_arriving;             //!< generated, and not yet at the MAC
    Ptr<const Packet> m_waiting;              //!< at the MAC
    Time m_generated;                         //!< of the waiting message
    Time m_slotEnd;                           //!< of its latest busy slot
    EventId m_meeting;
    EventId m_turn;
    EventId m_arrival;
    EventId m_deadline;

    TracedCallback<Ptr<const Packet>> m_generateTrace;
    TracedCallback<Ptr<const Packet>, const CidcDecision&> m_backoffTrace;
    TracedCallback<Ptr<const Packet>, Time, Time> m_txTrace;
    TracedCallback<Ptr<const Packet>, const Address&> m_rxTrace;
    TracedCallback<Ptr<const Packet>> m_expireTrace;
    TracedCallback<Time> m_moveTrace;
};

} // namespace ns3

#endif /* CIDC_APPLICATION_H */
