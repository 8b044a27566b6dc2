#include "catalogue.h"

#include <algorithm>
#include <sstream>

#include "problems/hard_models.h"

namespace benchmark
{
  using namespace gosm_problems;

  namespace
  {
    /** Ten nodes a wavelength and absorbing walls, on p4est's grids. */
    std::vector<HardModel>
    grids()
    {
      const auto grid = [](const char        *name,
                           const unsigned int dim,
                           const Element      element,
                           const unsigned int degree,
                           const unsigned int usual_cells) {
        const auto sized = [=](const unsigned int cells) {
          Model model        = box(dim, cells, element);
          model.degree       = degree;
          model.distribution = Distribution::p4est;
          for (; model.n_cells % 2 == 0; model.n_cells /= 2)
            ++model.n_refinements;
          return model;
        };
        return HardModel{name, sized, usual_cells, usual_cells};
      };
      return {grid("cube-q1", 3, Element::lagrange, 1, 64),
              grid("cube-q2", 3, Element::lagrange, 2, 24),
              grid("square-q1", 2, Element::lagrange, 1, 1000),
              grid("square-q2", 2, Element::lagrange, 2, 256),
              grid("maxwell", 3, Element::nedelec, 1, 46),
              grid("elasticity", 3, Element::displacement, 1, 46)};
    }

    template <typename Family>
    std::vector<std::string>
    names_of(const std::vector<Family> &families)
    {
      std::vector<std::string> names;
      for (const Family &family : families)
        names.push_back(family.name);
      return names;
    }

    Problem
    sized(const DeviceFamily &family, const Arguments &arguments)
    {
      if (arguments.cells)
        throw std::invalid_argument("--cells does not go with " + family.name +
                                    ". Use --resolution, or --size grids.");
      std::ostringstream suffix;
      double             resolution = 1;
      if (arguments.resolution)
        suffix << '@' << (resolution = *arguments.resolution);
      else if (arguments.suite == "quick" || arguments.suite == "million")
        {
          resolution = arguments.suite == "quick" ? family.small_resolution :
                                                    family.large_resolution;
          suffix << '@' << arguments.suite;
        }
      return {family.name,
              family.name + suffix.str(),
              family.at_resolution(resolution)};
    }

    Problem
    sized(const HardModel &family, const Arguments &arguments)
    {
      if (arguments.resolution)
        throw std::invalid_argument("--resolution does not go with " +
                                    family.name + ". Use --cells.");
      const unsigned int cells = arguments.cells.value_or(family.full_size);
      Model              model = family.model(cells);
      // Every solver gets the same matrix, and the peers are fastest on this
      // one.
      model.form = Form::complex_matrix;
      return {family.name,
              family.name +
                (arguments.cells ? '@' + std::to_string(cells) : ""),
              model,
              cells,
              family.has_one_wavenumber};
    }
  } // namespace

  unsigned int
  Problem::dim() const
  {
    const auto *const device = std::get_if<Device>(&description);
    return device != nullptr ? device->dim() : std::get<Model>(description).dim;
  }

  std::vector<std::string>
  problems_of(const std::string &suite)
  {
    if (suite == "quick" || suite == "devices" || suite == "million")
      return names_of(devices());
    if (suite == "reports")
      return names_of(reported_cases());
    if (suite == "grids")
      return names_of(grids());
    if (suite == "hard")
      return names_of(hard_models());
    throw std::invalid_argument(
      "--size " + suite +
      ": Give quick, devices, million, reports, grids or hard.");
  }

  Problem
  problem_named(const std::string &name, const Arguments &arguments)
  {
    for (const auto &families : {devices(), reported_cases()})
      for (const DeviceFamily &family : families)
        if (family.name == name)
          return sized(family, arguments);
    for (const auto &families : {grids(), hard_models()})
      for (const HardModel &family : families)
        if (family.name == name)
          return sized(family, arguments);
    throw std::invalid_argument("There is no problem '" + name +
                                "'. See --help.");
  }
} // namespace benchmark
