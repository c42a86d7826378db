#include "cidc-census.h"

#include "cidc-application.h"

#include "ns3/abort.h"
#include "ns3/double.h"
#include "ns3/mobility-model.h"
#include "ns3/node.h"

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(CidcCensus);

TypeId
CidcCensus::GetTypeId()
{
    static TypeId tid = TypeId("ns3::CidcCensus")
                            .SetParent<Object>()
                            .SetGroupName("Cidc")
                            .AddConstructor<CidcCensus>()
                            .AddAttribute("Range",
                                          "Vehicles up to this many metres apart are neighbours.",
                                          DoubleValue(500),
                                          MakeDoubleAccessor(&CidcCensus::m_range),
                                          MakeDoubleChecker<double>(0));
    return tid;
}

void
CidcCensus::SetRangeTest(RangeTest test)
{
    m_test = test;
}

void
CidcCensus::Add(const CidcApplication* application)
{
    m_running.push_back(application);
}

void
CidcCensus::Remove(const CidcApplication* application)
{
    std::erase(m_running, application);
}

uint32_t
CidcCensus::CountAround(const CidcApplication& application) const
{
    uint32_t count = 0;
    for (const CidcApplication* other : m_running)
    {
        const uint32_t messages = other->GetContending();
        count += messages > 0 && IsInRange(application, *other) ? messages : 0;
    }
    return count;
}

std::vector<const CidcApplication*>
CidcCensus::GetNeighbours(const CidcApplication& application) const
{
    std::vector<const CidcApplication*> neighbours;
    for (const CidcApplication* other : m_running)
    {
        if (other != &application && IsInRange(application, *other))
        {
            neighbours.push_back(other);
        }
    }
    return neighbours;
}

bool
CidcCensus::IsInRange(const CidcApplication& a, const CidcApplication& b) const
{
    if (!m_test.IsNull())
    {
        return m_test(a.GetNode(), b.GetNode());
    }
    const auto here = a.GetNode()->GetObject<MobilityModel>();
    const auto there = b.GetNode()->GetObject<MobilityModel>();
    NS_ABORT_MSG_IF(!here || !there, "CidcCensus needs places. Give each node a mobility model.");
    return here->GetDistanceFrom(there) <= m_range;
}

} // namespace ns3
