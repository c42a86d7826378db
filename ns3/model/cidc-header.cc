#include "cidc-header.h"

#include "ns3/abort.h"

#include <algorithm>
#include <utility>

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(CidcHeader);

CidcHeader::CidcHeader(uint32_t sender, Time generated, std::string report)
    : m_sender(sender),
      m_generated(std::move(generated)),
      m_report(std::move(report))
{
    NS_ABORT_MSG_IF(m_report.size() > UINT8_MAX, "A report has at most 255 bytes");
}

uint32_t
CidcHeader::GetSender() const
{
    return m_sender;
}

Time
CidcHeader::GetGenerated() const
{
    return m_generated;
}

const std::string&
CidcHeader::GetReport() const
{
    return m_report;
}

TypeId
CidcHeader::GetTypeId()
{
    static TypeId tid = TypeId("ns3::CidcHeader")
                            .SetParent<Header>()
                            .SetGroupName("Cidc")
                            .AddConstructor<CidcHeader>();
    return tid;
}

TypeId
CidcHeader::GetInstanceTypeId() const
{
    return GetTypeId();
}

uint32_t
CidcHeader::GetSerializedSize() const
{
    return FIXED_SIZE + static_cast<uint32_t>(m_report.size());
}

void
CidcHeader::Serialize(Buffer::Iterator start) const
{
    start.WriteHtonU32(m_sender);
    start.WriteHtonU64(static_cast<uint64_t>(m_generated.GetNanoSeconds()));
    start.WriteU8(static_cast<uint8_t>(m_report.size()));
    for (const char byte : m_report)
    {
        start.WriteU8(static_cast<uint8_t>(byte));
    }
}

uint32_t
CidcHeader::Deserialize(Buffer::Iterator start)
{
    m_sender = start.ReadNtohU32();
    m_generated = NanoSeconds(start.ReadNtohU64());
    const uint32_t size = start.ReadU8();
    m_report.resize(std::min(size, start.GetRemainingSize()));
    for (char& byte : m_report)
    {
        byte = static_cast<char>(start.ReadU8());
    }
    return GetSerializedSize();
}

void
CidcHeader::Print(std::ostream& os) const
{
    os << "sender=" << m_sender << " generated=" << m_generated.As(Time::S) << " report=";
    // A slot is idle, used or garbled.
    for (const char byte : m_report)
    {
        for (int slot = 0; slot < 4; ++slot)
        {
            os << ((byte & (0x10 << slot)) != 0 ? 'x' : (byte & (1 << slot)) != 0 ? 'o' : '.');
        }
    }
}

} // namespace ns3
