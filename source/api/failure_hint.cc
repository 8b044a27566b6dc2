#include <api/failure_hint.h>

#include <sstream>

namespace gosm::internal
{
  namespace
  {
    std::string
    remedy(const Strategy::Outcome    &outcome,
           const std::vector<Attempt> &attempts,
           const Options              &options)
    {
      if (outcome.ending == Ending::at_rounding_level)
        return "It stagnates because the tolerance lies below the level of "
               "rounding errors. The "
               "answer is as good as a direct solver's: set "
               "accept_rounding_level to take it, or raise the tolerance. If "
               "your vectors hold floats, doubles would allow more.";
      if (std::any_of(
            attempts.begin(), attempts.end(), [](const Attempt &attempt) {
              return attempt.method == Method::direct &&
                     attempt.precision == Precision::double_precision &&
                     (attempt.ending == Ending::broke_down ||
                      attempt.ending == Ending::stalled ||
                      attempt.ending == Ending::diverged);
            }))
        return "A direct solve fails, so the matrix is singular, and the "
               "right-hand side is not in its range. The problem may be at a "
               "resonance, or lack a boundary condition: check the "
               "matrix, add absorption, or move the frequency.";

      std::ostringstream hint;
      if (outcome.shortage)
        hint << "The next method, "
             << to_string(outcome.shortage->recipe.method) << ", needs about "
             << std::llround(std::ceil(outcome.shortage->bytes / (1U << 20U)))
             << " MiB more over all ranks, which is not there. Raise the "
                "memory limit, or use more machines. ";
      else if (!allows_fallback(options))
        hint << "The options rule out a change of method; set fallback to on "
                "to allow it. ";
      else if (!options.allow_direct_solve)
        hint << "The options rule out a direct solve; set allow_direct_solve "
                "to true to allow it. ";
      hint << (outcome.ending == Ending::out_of_steps ?
                 "Allow more steps. " :
               outcome.ending == Ending::diverged ?
                 "It stagnates or diverges. " :
                 "It stagnates. ")
           << (options.wavenumber > 0 ? "Check that the wavenumber is the "
                                        "matrix's own, in the mesh's units" :
                                        "Check the matrix");
      if (options.time_convention != TimeConvention::automatic)
        hint << "; that the forced time convention is the matrix's own";
      if (options.local.precision == Precision::single_precision)
        hint << "; that single precision is enough";
      if (!options.exchange.recycle)
        hint << "; that a truncated exchange is recycled";
      hint << "; and that the problem is not singular, as a lossless cavity at "
              "a resonance is.";
      return hint.str();
    }
  } // namespace

  std::string
  failure_hint(const Strategy::Outcome    &outcome,
               const std::vector<Attempt> &attempts,
               const Options              &options)
  {
    std::string text = remedy(outcome, attempts, options) + " Tried: ";
    for (const Attempt &attempt : attempts)
      text += to_string(attempt) + (&attempt == &attempts.back() ? "." : "; ");
    return text;
  }
} // namespace gosm::internal
