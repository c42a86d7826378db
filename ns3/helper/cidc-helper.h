#ifndef CIDC_HELPER_H
#define CIDC_HELPER_H

#include "ns3/application-container.h"
#include "ns3/cidc-census.h"
#include "ns3/net-device-container.h"
#include "ns3/object-factory.h"

namespace ns3
{

/**
 * \ingroup cidc
 * Installs a CidcApplication on each of some 802.11p devices. All from one helper share a census.
 */
class CidcHelper
{
  public:
    CidcHelper();

    /** Sets an attribute of the applications that are installed from now on. */
    void SetAttribute(const std::string& name, const AttributeValue& value);

    /** Sets Offsets, and the M, Estimator, WarmStart and Horizon that suit it. */
    void UseTwoHopOffsets();

    ApplicationContainer Install(const NetDeviceContainer& devices) const; // NOLINT(*-nodiscard)

    [[nodiscard]] Ptr<CidcCensus> GetCensus() const;

    /** \return the number of streams taken, from this one on */
    static int64_t AssignStreams(const ApplicationContainer& applications, int64_t stream);

  private:
    ObjectFactory m_factory;
    Ptr<CidcCensus> m_census;
};

} // namespace ns3

#endif /* CIDC_HELPER_H */
