// The 3D cases that are too large for debug mode: step counts, and degree 2.

#include <support/vector_cases.h>

using namespace tests;

namespace
{
  /** Subdomains of 6³ cells, at ten points a (shear) wavelength. */
  void
  check_growth(const std::string &name, const Element element)
  {
    std::vector<unsigned int> steps;
    for (const unsigned int n : {2, 4})
      {
        Model model                   = box(3, 6 * n, element);
        model.distribution            = Distribution::serial;
        Settings settings             = without_fallback(n * n * n);
        settings.compare_with_umfpack = false;
        steps.push_back(check_solves(text(name, ", ", n * n * n, " subdomains"),
                                     model,
                                     settings)
                          .steps);
      }
    check_at_most(
      name + ": steps grow by at most a half", steps[1], 1.5 * steps[0]);
  }

  void
  maxwell_counts()
  {
    check_growth("FE_Nedelec(0)", Element::nedelec);
  }

  void
  elastic_counts()
  {
    check_growth("displacements in Q1", Element::displacement);
  }

  void
  second_degree()
  {
    const auto check_element = [](const std::string &name,
                                  const Element      element,
                                  const unsigned int order) {
      Model model           = box(3, 2, element);
      model.degree          = 2;
      model.distribution    = Distribution::p4est;
      model.unit_wavenumber = 2.5;
      check_order(name, model, without_fallback(8), order);
    };
    check_element("FE_Nedelec(1)", Element::nedelec, 2);
    check_element("FE_NedelecSZ(1)", Element::nedelec_sz, 2);
    check_element("displacements in Q2", Element::displacement, 3);
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   with_each_method({{"Maxwell counts", maxwell_counts},
                                     {"elastic counts", elastic_counts},
                                     {"second degree", second_degree}}));
}
