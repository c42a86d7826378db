#include "loops/road/build.h"

namespace cidc {

std::vector<std::string> instructionSets() {
  std::vector<std::string> sets{"portable"};
#ifdef CIDC_X86
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) return sets;
  sets.emplace_back("avx2");
#endif
#ifdef CIDC_AVX512
  if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512vpopcntdq")) {
    sets.emplace_back("avx512");
  }
#endif
  return sets;
}

RoadBuild chooseBuild(const std::string& set, const Scenario& scenario,
                      [[maybe_unused]] std::size_t span,
                      [[maybe_unused]] bool hasPerMessageAccess) {
  const BulkForm form = scenario.radio.bulkForm();
  if (set == "per-link" && form == BulkForm::Sidelink) return portable::sidelinkBuild();
  if (set == "per-link" || form == BulkForm::PerLink) return portable::perLinkBuild();
  const std::vector<std::string> sets = instructionSets();
  const std::string& name = set == "auto" ? sets.back() : set;
  if (std::ranges::find(sets, name) == sets.end())
    throw std::invalid_argument("this processor cannot run the loop " + set);
#ifdef CIDC_X86
  if (form == BulkForm::Sidelink && name != "portable") return avx2::sidelinkBuild();
  // The time goes into each vehicle's protocol, so other builds would gain too little.
  if (hasPerMessageAccess && name != "portable") return avx2::build();
  // The time of other radios goes into single links, so a fixed span would gain them nothing.
  const int size = form != BulkForm::Disk || span > 5 ? 0 : span > 3 ? 5 : 3;
#ifdef CIDC_AVX512
  // Wider vectors would gain ns-3's receiver too little to be worth compiling.
  if (name == "avx512" && form != BulkForm::Ns3)
    return size == 3 ? avx512_3::build() : size == 5 ? avx512_5::build() : avx512::build();
#endif
  if (name != "portable")
    return size == 3 ? avx2_3::build() : size == 5 ? avx2_5::build() : avx2::build();
#endif
  return form == BulkForm::Sidelink ? portable::sidelinkBuild() : portable::build();
}

}  // namespace cidc
