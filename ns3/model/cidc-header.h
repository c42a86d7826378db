#ifndef CIDC_HEADER_H
#define CIDC_HEADER_H

#include "ns3/header.h"
#include "ns3/nstime.h"

#include <string>

namespace ns3
{

/**
 * \ingroup cidc
 * The start of a message: its sender, when it was generated, and the report of two-hop offsets.
 *
 * Every safety message has an id and a time, so those count within the application's PacketSize.
 * Only the report makes the frame longer.
 */
class CidcHeader : public Header
{
  public:
    static constexpr uint32_t FIXED_SIZE = 13; //!< bytes without the report

    CidcHeader() = default;

    /** \param report up to 255 bytes, each for four slots */
    CidcHeader(uint32_t sender, Time generated, std::string report);

    [[nodiscard]] uint32_t GetSender() const;
    [[nodiscard]] Time GetGenerated() const;
    [[nodiscard]] const std::string& GetReport() const;

    static TypeId GetTypeId();
    [[nodiscard]] TypeId GetInstanceTypeId() const override;
    [[nodiscard]] uint32_t GetSerializedSize() const override;
    void Serialize(Buffer::Iterator start) const override;
    uint32_t Deserialize(Buffer::Iterator start) override;
    void Print(std::ostream& os) const override;

  private:
    uint32_t m_sender{0};
    Time m_generated;
    std::string m_report;
};

} // namespace ns3

#endif /* CIDC_HEADER_H */
