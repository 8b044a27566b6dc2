// Options go through a ParameterHandler under the names that the manual lists.

#include <deal.II/base/parameter_handler.h>

#include <gosm/options.h>

#include <api/parameters.h>
#include <support/verdicts.h>

using namespace gosm;
using namespace tests;

namespace
{
  Options
  parse(const std::string &entries, Options options = {})
  {
    dealii::ParameterHandler prm;
    prm.enter_subsection("Solver");
    Options::declare_parameters(prm);
    prm.leave_subsection();
    prm.parse_input_from_string("subsection Solver\n" + entries + "\nend\n");
    prm.enter_subsection("Solver");
    options.parse_parameters(prm);
    prm.leave_subsection();
    return options;
  }

  void
  every_entry()
  {
    const Options o = parse(R"(
    set Wavenumber      = 2.5e1
    set Subdomains      = 12
    set Pressure speed  = 3
    set Shear speed     = 2
    set Partitioner     = geometric
    set Time convention = plus_i_omega_t
    set Condensation    = conjugate_transpose
    set Memory limit    = 8000000000
    subsection Impedance
      set Kind                      = despres
      set Layers                    = 4
      set Include physical boundary = true
      set Phase                     = -0.25
    end
    subsection Exchange
      set Maximum steps  = 0
      set Tolerance      = 1e-3
      set Recycle        = false
      set Preconditioner = chebyshev
    end
    subsection Iteration
      set Method     = richardson
      set Restart    = 7
      set Relaxation = 0.75
      set Postpone restart = false
    end
    subsection Coarse space
      set Enabled = off
      set Bound   = 1.5
      set Location = faces
    end
    subsection Local solver
      set Library           = umfpack
      set Precision         = double_precision
      set Dense scattering  = on
      set Workspace percent = 300
    end)");
    check("the problem",
          o.wavenumber == 25 && o.n_subdomains == 12 && o.elasticity &&
            o.elasticity->pressure == 3 && o.elasticity->shear == 2 &&
            o.partitioner == Partitioner::geometric &&
            o.time_convention == TimeConvention::plus_i_omega_t &&
            o.condensation == Condensation::conjugate_transpose &&
            o.memory_limit == 8000000000U);
    check(
      "the impedance",
      o.impedance.kind == ImpedanceKind::despres && o.impedance.n_layers == 4 &&
        o.impedance.include_physical_boundary && o.impedance.phase == -0.25);
    check("the exchange",
          o.exchange.max_steps == 0U && o.exchange.tolerance == 1e-3 &&
            !o.exchange.recycle &&
            o.exchange.preconditioner == ExchangePreconditioner::chebyshev);
    check("the iteration",
          o.iteration.method == OuterIteration::richardson &&
            o.iteration.restart == 7 && o.iteration.relaxation == 0.75 &&
            !o.iteration.postpone_restart);
    check("the coarse space",
          o.coarse.enabled == Toggle::off && o.coarse.bound == 1.5 &&
            o.coarse.location == CoarseLocation::faces);
    check("the local solver",
          o.local.solver == DirectSolver::umfpack &&
            o.local.precision == Precision::double_precision &&
            o.local.dense_scattering == Toggle::on &&
            o.local.workspace_percent == 300);
  }

  void
  presets()
  {
    Options paper;
    paper.wavenumber = 3;
    paper.use_preset(Preset::paper);
    check("no entries change nothing",
          gosm::internal::fingerprint(parse("", paper)) ==
            gosm::internal::fingerprint(paper));

    Options changed            = paper;
    changed.exchange.max_steps = 2;
    check("an entry changes its preset",
          gosm::internal::fingerprint(changed) !=
              gosm::internal::fingerprint(paper) &&
            gosm::internal::fingerprint(
              parse("subsection Exchange\n set Maximum steps = 2\n end\n set "
                    "Wavenumber = 3\n set Preset = paper")) ==
              gosm::internal::fingerprint(changed));

    const Options fast = parse("set Preset = fast", paper);
    check("the fast preset restores the method and keeps the problem",
          fast.iteration.method == OuterIteration::flexible_gmres &&
            !fast.impedance.phase && fast.wavenumber == 3);
  }

  void
  bad_values()
  {
    for (const char *entry : {"set Subdomains = -1",
                              "set Subdomains = 2.5",
                              "set Subdomains = 5000000000",
                              "set Wavenumber = 1,5",
                              "set Wavenumber =",
                              "set Partitioner = zoltan"})
      {
        std::string message;
        try
          {
            parse(entry);
          }
        catch (const std::exception &error)
          {
            message = error.what();
          }
        check(text("'", entry, "' is refused by name"),
              mentions(message, {std::string(entry).substr(4, 10)}));
      }
    expect_error("one speed alone", Cause::invalid_option, {"speeds"}, [] {
      parse("set Wavenumber = 1\n set Shear speed = 2").validate();
    });
  }
} // namespace

int
main(int argc, char **argv)
{
  return run_cases(argc,
                   argv,
                   {{"every entry", every_entry},
                    {"presets", presets},
                    {"bad values", bad_values}});
}
