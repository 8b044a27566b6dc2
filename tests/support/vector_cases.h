#ifndef GOSM_TESTS_SUPPORT_VECTOR_CASES_H
#define GOSM_TESTS_SUPPORT_VECTOR_CASES_H

#include <support/experiment.h>

// What the tests of Maxwell's equations and of elasticity have in common.
namespace tests
{
  inline void
  check_forms_and_impedances(Model model)
  {
    const std::string prefix   = text(model.dim, "D, ");
    const Settings    defaults = without_fallback(4);

    model.distribution = Distribution::p4est;
    model.form         = Form::complex_cells;
    check_solves(prefix + "complex cells", model, defaults);
    model.form       = Form::trilinos;
    model.convention = gosm::TimeConvention::plus_i_omega_t;
    check_solves(prefix + "real matrix", model, defaults);
    model.form            = Form::real_cells;
    model.second_equation = SecondEquation::negated;
    check_solves(prefix + "real cells", model, defaults);

    Settings settings           = defaults;
    settings.n_right_hand_sides = 2;
    Model serial                = model;
    serial.form                 = Form::complex_matrix;
    serial.distribution         = Distribution::serial;
    check_solves(prefix + "serial, two right-hand sides", serial, settings);
    if (defaults.method == gosm::IterativeMethod::balancing)
      return;

    settings                = defaults;
    settings.user_impedance = UserImpedance::cells;
    check_solves(prefix + "real cells, cell_impedance", model, settings);

    model.form  = Form::complex_matrix;
    model.scale = 1e4;
    check_solves(prefix + "cell_impedance", model, settings);
    settings.user_impedance = UserImpedance::faces;
    check_solves(prefix + "face_impedance", model, settings);

    settings                = defaults;
    settings.impedance.kind = gosm::ImpedanceKind::layer;
    check_solves(prefix + "layers", model, settings);
  }
} // namespace tests

#endif
