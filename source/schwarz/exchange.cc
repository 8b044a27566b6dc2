#include <base/blas.h>
#include <schwarz/exchange.h>

namespace gosm::internal
{
  double
  exchange_epsilon(const double condition, const unsigned int n_steps)
  {
    const double root = std::sqrt(condition);
    return 2 * std::pow((root - 1) / (root + 1), n_steps);
  }

  Exchange::Exchange(Impedance                      &impedance,
                     const std::vector<double>      &weights,
                     const ExchangeOptions          &options,
                     const WireConstraints::Context &context)
    : impedance(impedance)
    , skeleton(impedance.skeleton)
    , weights(weights)
    , context(context)
    , cg(skeleton.layout())
  {
    if (skeleton.layout().n_global() == 0)
      return;
    if (skeleton.communicator().any(std::any_of(
          impedance.blocks.begin(),
          impedance.blocks.end(),
          [](const LocalImpedance &block) { return block.n_inner() > 0; })))
      cg.set_matrix(
        [this](Vectors &dst, Vectors &src) { apply_unassembled(dst, src); });
    else
      cg.set_matrix(assemble());
    configure(options);
  }

  void
  Exchange::configure(const ExchangeOptions &options)
  {
    if (skeleton.layout().n_global() == 0)
      return;
    if (inverts_impedance(options.preconditioner))
      {
        const bool is_balancing =
          options.preconditioner == ExchangePreconditioner::balancing;
        if (!is_balancing)
          impedance.prepare(LocalImpedance::Operation::solve);
        else if (!wires)
          wires.emplace(impedance, context);
        cg.set_preconditioner([this, is_balancing](Vectors &dst, Vectors &src) {
          skeleton.spread(traces, src, &weights);
          if (is_balancing)
            wires->solve(traces);
          else
            impedance.solve(traces);
          skeleton.sum(dst, traces, &weights);
        });
      }
    else
      cg.set_preconditioner(options.preconditioner);
    set_stopping_rule(options);
  }

  void
  Exchange::set_stopping_rule(const ExchangeOptions &options)
  {
    if (skeleton.layout().n_global() > 0)
      cg.set_stopping_rule(options.max_steps.value_or(0), options.tolerance);
  }

  void
  Exchange::apply_unassembled(Vectors &dst, Vectors &src)
  {
    skeleton.spread(traces, src);
    impedance.vmult(fluxes, traces);
    skeleton.sum(dst, fluxes);
  }

  void
  Exchange::subtract_product(Vectors &b, Vectors &p)
  {
    apply_unassembled(product, p);
    add_scaled(b, -1., product);
  }

  ConjugateGradients::Rows
  Exchange::assemble() const
  {
    struct Entry
    {
      GlobalIndex row;
      GlobalIndex column;
      double      value;
    };
    const Layout &layout = skeleton.layout();
    ByRank<Entry> mail;
    for (Index j = 0; j < impedance.blocks.size(); ++j)
      {
        const auto index = [&](const Index i) {
          return skeleton.skeleton_index(skeleton.first_trace_of(j) + i);
        };
        for (Index i = 0; i < impedance.blocks[j].n_traces(); ++i)
          {
            std::vector<Entry> &entries = mail[layout.owner(index(i))];
            impedance.blocks[j].extended().for_row(
              i, [&](const Index k, const double value) {
                entries.push_back({layout.global_index(index(i)),
                                   layout.global_index(index(k)),
                                   value});
              });
          }
      }
    mail = layout.communicator().exchange(std::move(mail));

    ConjugateGradients::Rows rows;
    const auto               is_owned = [&](const GlobalIndex column) {
      return column - layout.first_owned() < layout.n_owned();
    };
    for (const auto &[rank, entries] : mail)
      for (const Entry &entry : entries)
        if (!is_owned(entry.column))
          rows.ghosts.push_back(entry.column);
    sort_unique(rows.ghosts);

    CsrBuilder<double> builder;
    for (const auto &[rank, entries] : mail)
      for (const Entry &entry : entries)
        builder.add(static_cast<Index>(entry.row - layout.first_owned()),
                    is_owned(entry.column) ?
                      static_cast<Index>(entry.column - layout.first_owned()) :
                      layout.n_owned() + position_in(rows.ghosts, entry.column),
                    entry.value);
    rows.entries = builder.finish(layout.n_owned());
    return rows;
  }

  void
  Exchange::solve(Vectors &p, const Vectors &b, const Start start)
  {
    if (skeleton.layout().n_global() == 0)
      p.resize(0, b.cols());
    else
      n_steps += cg.solve(p, b, start);
  }

  void
  Exchange::vmult(Vectors &dst, const Vectors &src)
  {
    Vectors sum;
    Vectors p;
    skeleton.sum(sum, src);
    solve(p, sum, Start::from_zero);
    skeleton.spread(traces, p);
    impedance.vmult(fluxes, traces);
    dst.reinit(src.rows(), src.cols());
    add_scaled(dst, 2., fluxes);
    add_scaled(dst, -1., src);
  }

  double
  Exchange::estimate_condition()
  {
    return skeleton.layout().n_global() == 0 ? 1. : cg.estimate_condition();
  }
} // namespace gosm::internal
