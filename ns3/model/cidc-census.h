#ifndef CIDC_CENSUS_H
#define CIDC_CENSUS_H

#include "ns3/callback.h"
#include "ns3/object.h"

#include <vector>

namespace ns3
{

class CidcApplication;
class Node;

/**
 * \ingroup cidc
 * What no real vehicle can know: who is in range, and how many of their messages contend.
 *
 * The exact estimator and the warm start ask it. The table estimator and two-hop offsets do not.
 */
class CidcCensus : public Object
{
  public:
    /** Whether two nodes are in range of each other. */
    using RangeTest = Callback<bool, Ptr<Node>, Ptr<Node>>;

    static TypeId GetTypeId();

    /** Replaces the Range attribute. */
    void SetRangeTest(RangeTest test);

    void Add(const CidcApplication* application);
    void Remove(const CidcApplication* application);

    /** \return the messages that wait or are being sent within its range, its own included */
    [[nodiscard]] uint32_t CountAround(const CidcApplication& application) const;

    [[nodiscard]] std::vector<const CidcApplication*> GetNeighbours(
        const CidcApplication& application) const;

  private:
    [[nodiscard]] bool IsInRange(const CidcApplication& a, const CidcApplication& b) const;

    double m_range{0};
    RangeTest m_test;
    std::vector<const CidcApplication*> m_running;
};

} // namespace ns3

#endif /* CIDC_CENSUS_H */
