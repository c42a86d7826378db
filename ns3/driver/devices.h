#ifndef CIDC_DEVICES_H
#define CIDC_DEVICES_H

#include "medium.h"

#include "ns3/wifi-mac-helper.h"
#include "ns3/wifi-net-device.h"
#include "ns3/yans-wifi-helper.h"

namespace ns3::cidc_driver
{

/** Makes stock 802.11p devices for a scenario, on one channel. Node n has device n. */
class Devices
{
  public:
    Devices(const cidc::Scenario& scenario,
            const cidc::MacSpec& spec,
            const Medium& medium,
            bool hasEifs);

    [[nodiscard]] Ptr<WifiNetDevice> Add() const;

    /** \return what a device adds to a packet: LLC, the MAC header and the checksum */
    [[nodiscard]] uint32_t GetOverhead() const;

  private:
    const cidc::MacSpec& m_spec;
    bool m_hasEifs;
    WifiHelper m_wifi;
    YansWifiPhyHelper m_phy;
    WifiMacHelper m_mac;
};

} // namespace ns3::cidc_driver

#endif /* CIDC_DEVICES_H */
