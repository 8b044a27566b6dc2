#ifndef GOSM_STEP_1_PARAMETERS_H
#define GOSM_STEP_1_PARAMETERS_H

#include <deal.II/base/parameter_handler.h>

#include <gosm/additional_data.h>

#include <common/tutorial.h>

#include <filesystem>
#include <fstream>

namespace Step1
{
  // The defaults are the problem of Claeys and Atchekzai. step-1.prm explains
  // the entries.
  struct Parameters
  {
    double mesh_size        = 0.005;
    double wavelength       = 0.1;
    bool   hard_walls       = false;
    bool   paper_experiment = false;

    gosm::AdditionalData<2> solver;

    // An empty path leaves the defaults.
    explicit Parameters(const std::string &path)
    {
      using dealii::Patterns::Double;
      dealii::ParameterHandler prm;
      prm.add_parameter("Mesh size", mesh_size, "", Double(0.001, 0.5));
      prm.add_parameter("Wavelength", wavelength, "", Double(0.001, 1000));
      prm.add_parameter("Hard walls", hard_walls);
      prm.add_parameter("Paper experiment", paper_experiment);

      // gosm declares and reads all of its own options.
      prm.enter_subsection("Solver");
      gosm::Options::declare_parameters(prm);
      prm.leave_subsection();

      if (!path.empty())
        read(path, prm);

      solver.wavenumber = wavenumber();
      prm.enter_subsection("Solver");
      solver.parse_parameters(prm);
      solver.validate();
    }

    double
    wavenumber() const
    {
      return 2 * dealii::numbers::PI / wavelength;
    }

  private:
    static void
    read(const std::string &path, dealii::ParameterHandler &prm)
    {
      std::ifstream file(path);
      if (!file || std::filesystem::is_directory(path))
        throw Tutorial::Failure("Cannot read the parameter file '" + path +
                                "'. Check its path.");
      try
        {
          prm.parse_input(file, path);
        }
      catch (const dealii::ExceptionBase &error)
        {
          std::ostringstream reason;
          error.print_info(reason);
          throw Tutorial::Failure("The parameter file is not valid.\n" +
                                  reason.str());
        }
    }
  };
} // namespace Step1

#endif
