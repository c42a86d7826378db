#include "cidc-helper.h"

#include "../model/cidc-protocol.h"

#include "ns3/abort.h"
#include "ns3/boolean.h"
#include "ns3/cidc-application.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-net-device.h"

namespace ns3
{

CidcHelper::CidcHelper()
    : m_census(CreateObject<CidcCensus>())
{
    m_factory.SetTypeId(CidcApplication::GetTypeId());
}

void
CidcHelper::SetAttribute(const std::string& name, const AttributeValue& value)
{
    m_factory.Set(name, value);
}

void
CidcHelper::UseTwoHopOffsets()
{
    const cidc::Defaults& defaults = CidcProtocol::GetDefaultsWith("two-hop");
    const auto whole = [&](const char* name) {
        return static_cast<uint64_t>(std::get<double>(defaults.at(name)));
    };
    SetAttribute("Offsets", StringValue("two-hop"));
    SetAttribute("M", UintegerValue(whole("m")));
    SetAttribute("Estimator", StringValue(std::get<std::string>(defaults.at("estimator"))));
    SetAttribute("WarmStart", BooleanValue(std::get<std::string>(defaults.at("start")) == "warm"));
    SetAttribute("Horizon", TimeValue(MicroSeconds(whole("horizon-us"))));
}

ApplicationContainer
CidcHelper::Install(const NetDeviceContainer& devices) const
{
    ApplicationContainer applications;
    for (uint32_t i = 0; i < devices.GetN(); ++i)
    {
        const auto device = DynamicCast<WifiNetDevice>(devices.Get(i));
        NS_ABORT_MSG_IF(!device,
                        "CidcHelper installs on Wi-Fi devices, and device " << i << " is none.");
        const auto application = m_factory.Create<CidcApplication>();
        application->Attach(device, m_census);
        device->GetNode()->AddApplication(application);
        applications.Add(application);
    }
    return applications;
}

Ptr<CidcCensus>
CidcHelper::GetCensus() const
{
    return m_census;
}

int64_t
CidcHelper::AssignStreams(const ApplicationContainer& applications, int64_t stream)
{
    int64_t taken = 0;
    for (uint32_t i = 0; i < applications.GetN(); ++i)
    {
        if (const auto application = DynamicCast<CidcApplication>(applications.Get(i)))
        {
            taken += application->AssignStreams(stream + taken);
        }
    }
    return taken;
}

} // namespace ns3
