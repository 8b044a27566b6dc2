#include "options.h"

#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/utilities.h>

namespace benchmark
{
  using namespace dealii;

  namespace
  {
    void
    apply(const Setting &setting, ParameterHandler &prm)
    {
      const std::vector<std::string> path =
        Utilities::split_string_list(setting.name, '/');
      for (std::size_t i = 0; i + 1 < path.size(); ++i)
        prm.enter_subsection(path[i]);
      try
        {
          prm.set(path.empty() ? "" : path.back(), setting.value);
        }
      catch (const ExceptionBase &)
        {
          throw std::invalid_argument("--set " + setting.name + '=' +
                                      setting.value +
                                      ": gosm has no such entry, or it cannot "
                                      "take this value. See doc/options.md.");
        }
      for (std::size_t i = 0; i + 1 < path.size(); ++i)
        prm.leave_subsection();
    }
  } // namespace

  void
  apply_settings(const std::vector<Setting> &settings, gosm::Options &options)
  {
    ParameterHandler prm;
    gosm::Options::declare_parameters(prm);
    for (const Setting &setting : settings)
      if (!setting.is_for_mumps())
        apply(setting, prm);
    options.parse_parameters(prm);
  }
} // namespace benchmark
