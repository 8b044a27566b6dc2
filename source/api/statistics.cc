#include <gosm/statistics.h>

#include <array>
#include <iomanip>
#include <sstream>

namespace gosm
{
  namespace
  {
    const char *
    name_of(const Precision precision)
    {
      return precision == Precision::single_precision ? "single" : "double";
    }
  } // namespace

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

  std::string
  to_string(const Method method)
  {
    constexpr std::array<const char *, 7> names = {{"schwarz",
                                                    "direct",
                                                    "direct-low-rank",
                                                    "balancing",
                                                    "earlier-solutions",
                                                    "earlier-factors",
                                                    "compression"}};
    return names.at(static_cast<std::size_t>(method));
  }

  std::string
  to_string(const Ending ending)
  {
    constexpr std::array<const char *, 8> names = {
      {"converged",
       "too slow",
       "stalled",
       "diverged",
       "broke down",
       "out of memory",
       "out of steps",
       "at the level of rounding"}};
    return names.at(static_cast<std::size_t>(ending));
  }

  std::string
  to_string(const Attempt &attempt)
  {
    std::ostringstream text;
    text << to_string(attempt.method);
    if (attempt.n_subdomains > 1)
      text << " on " << attempt.n_subdomains << " subdomains";
    text << " in " << name_of(attempt.precision) << " precision, "
         << attempt.steps << (attempt.steps == 1 ? " step: " : " steps: ")
         << to_string(attempt.ending);
    return text.str();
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
         << " on the skeleton, " << coarse_size << " coarse"
         << (has_face_modes ? " on faces\n" : "\n")
         << "Factors:  " << factor_memory / mebibyte << " MiB, "
         << name_of(precision) << " precision, "
         << (symmetric ? "symmetric" : "not symmetric") << '\n'
         << "Exchange: cond(PL) about " << exchange_condition << ", epsilon "
         << exchange_epsilon << '\n'
         << "Steps:    " << outer_steps << " outer, " << inner_steps
         << " inner, in " << refinement_cycles
         << (refinement_cycles == 1 ? " cycle\n" : " cycles\n")
         << "Error:    " << backward_error << " backward, in the worst row\n";
    for (const Attempt &attempt : attempts)
      text << (&attempt == attempts.data() ? "Method:   " : "  then    ")
           << to_string(attempt) << '\n';
    if (poorly_split_share > 0)
      text << "Split:    uncertain at " << 100 * poorly_split_share
           << "% of the traces\n";
    if (cell_matrices_may_pay)
      text << "Advice:   gosm::CellMatrices may be faster than this matrix\n";
    for (const PhaseStatistics &entry : phases)
      text << "  " << std::left << std::setw(14) << to_string(entry.phase)
           << std::right << std::fixed << std::setprecision(2) << std::setw(8)
           << entry.seconds << " s" << std::setw(8) << entry.memory / mebibyte
           << " MiB\n";
    out << text.str();
  }
} // namespace gosm
