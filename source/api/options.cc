#include <adapter/material_checks.h>
#include <base/fail.h>
#include <base/types.h>
#include <schwarz/exchange.h>

namespace gosm
{
  using internal::fail;


  void
  Options::use_preset(const Preset preset)
  {
    const Options defaults;
    partitioner = defaults.partitioner;
    impedance   = defaults.impedance;
    exchange    = defaults.exchange;
    iteration   = defaults.iteration;
    coarse      = defaults.coarse;
    local       = defaults.local;
    method      = defaults.method;
    balancing   = defaults.balancing;
    compression = defaults.compression;
    if (preset == Preset::fast)
      return;

    partitioner             = Partitioner::metis;
    impedance               = {ImpedanceKind::layer, 5, true, 0.};
    exchange.max_steps      = 5;
    exchange.preconditioner = ExchangePreconditioner::neumann_neumann;
    iteration.method        = OuterIteration::richardson;
    coarse.enabled          = Toggle::off;
  }

  void
  Options::validate() const
  {
    const auto require = [](const bool condition, const char *message) {
      if (!condition)
        fail(Cause::invalid_option, message);
    };

    if (wavenumber != 0)
      internal::check_wavenumber(wavenumber, "The wavenumber");
    if (elasticity)
      internal::check_speeds(*elasticity);
    require(impedance.kind != ImpedanceKind::layer || impedance.n_layers > 0,
            "impedance.n_layers is 0. A layer impedance needs 1 or more.");
    require(!impedance.phase || std::abs(*impedance.phase) < internal::pi / 2,
            "impedance.phase is out of range. Give a value between -π/2 and "
            "π/2, or leave it unset.");
    require(
      exchange.tolerance >= 0 && exchange.tolerance < 1,
      "exchange.tolerance is out of range. Give a value from 0 to below 1.");
    require(iteration.restart > 0, "iteration.restart is 0. Give 1 or more.");
    require(iteration.relaxation > 0 && iteration.relaxation < 1,
            "iteration.relaxation is out of range. Give a value between 0 and "
            "1, such as 0.5.");
    require(!coarse.bound ||
              (*coarse.bound > 0 && std::isfinite(*coarse.bound)),
            "coarse.bound is not positive and finite. Give a value near 1.3, "
            "or leave it unset.");
    require(!balancing.threshold ||
              (*balancing.threshold > 0 && std::isfinite(*balancing.threshold)),
            "balancing.threshold is not positive and finite. Give a value near "
            "0.1, or leave it unset.");
    require(!compression.tolerance ||
              (*compression.tolerance >= 0 && *compression.tolerance < 1),
            "compression.tolerance is out of range. Give a value from 0 to "
            "below 1, such as 0.1, or leave it unset.");
    require(sweep.max_vectors > 0,
            "sweep.max_vectors is 0. Give a value near 120, or turn "
            "sweep.reuse_solutions off.");
    require(local.workspace_percent > 0,
            "local.workspace_percent is 0. Give a value near 125.");

    const bool is_richardson = iteration.method == OuterIteration::richardson;
    require(method == IterativeMethod::automatic ||
              method == IterativeMethod::schwarz ||
              (!is_richardson && !impedance.include_physical_boundary),
            "Richardson's iteration and traces on the physical boundary belong "
            "to the Schwarz method. Set method to schwarz, or leave these two "
            "options at their defaults.");
    require(!is_richardson || coarse.enabled != Toggle::on,
            "Richardson's iteration has no coarse space. Set coarse.enabled to "
            "off, or use flexible GMRES.");
    require(is_richardson || exchange.recycle,
            "Flexible GMRES always recycles the exchange. Set exchange.recycle "
            "to true, or use Richardson's iteration.");
    require(impedance.kind != ImpedanceKind::layer ||
              exchange.preconditioner == ExchangePreconditioner::automatic ||
              internal::inverts_impedance(exchange.preconditioner),
            "Ifpack2's preconditioners need an assembled matrix, which a layer "
            "impedance does not have. Set exchange.preconditioner to "
            "neumann_neumann or balancing, or use a surface impedance.");
    require(
      local.solver != DirectSolver::mumps || has_mumps(),
      "This gosm was built without MUMPS. Set local.solver to automatic.");
    require(local.precision != Precision::single_precision ||
              local.solver != DirectSolver::umfpack,
            "UMFPACK has no single precision. Set local.precision or "
            "local.solver to automatic.");
  }
} // namespace gosm
