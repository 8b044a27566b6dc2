#include <gosm/statistics.h>

#include <array>
#include <iomanip>
#include <sstream>

namespace gosm
{
  std::string
  to_string(const Phase phase)
  {
    constexpr std::array<const char *, 6> names = {{"decomposition",
                                                    "assembly",
                                                    "impedance",
                                                    "factorization",
                                                    "coarse space",
                                                    "solve"}};
    return names.at(static_cast<std::size_t>(phase));
  }

  double
  Statistics::seconds(const Phase phase) const
  {
    for (const PhaseStatistics &entry : phases)
      if (entry.phase == phase)
        return entry.seconds;
    return 0;
  }

  void
  Statistics::print(std::ostream &out) const
  {
    constexpr std::size_t mebibyte = std::size_t(1) << 20U;
    std::ostringstream    text;
    text << std::setprecision(3) << "Unknowns: " << n_unknowns << " in "
         << n_subdomains << " subdomains, " << n_skeleton_unknowns
         << " on the skeleton, " << coarse_size << " coarse\n"
         << "Factors:  " << factor_memory / mebibyte << " MiB, "
         << (precision == Precision::single_precision ? "single" : "double")
         << " precision, " << (symmetric ? "symmetric" : "not symmetric")
         << '\n'
         << "Exchange: cond(PL) about " << exchange_condition << ", epsilon "
         << exchange_epsilon << '\n'
         << "Steps:    " << outer_steps << " outer, " << inner_steps
         << " inner, in " << refinement_cycles
         << (refinement_cycles == 1 ? " cycle\n" : " cycles\n");
    for (const PhaseStatistics &entry : phases)
      text << "  " << std::left << std::setw(14) << to_string(entry.phase)
           << std::right << std::fixed << std::setprecision(2) << std::setw(8)
           << entry.seconds << " s" << std::setw(8) << entry.memory / mebibyte
           << " MiB\n";
    out << text.str();
  }
} // namespace gosm
