// The power out of the domain is Im ∫ p̄ (∂ₙp / ρ) / (2ω). The conditions on the
// walls give ∂ₙp / ρ, so that the powers add up as they do in the exact
// problem.

#include <acoustics/output/files.h>
#include <acoustics/output/results.h>
#include <acoustics/output/shell.h>

namespace acoustics
{
  namespace
  {
    constexpr double reference_power = 1e-12;

    class PowerTable : public Result
    {
    public:
      explicit PowerTable(Problem &problem)
        : problem(problem)
        , table(stem_of(problem.model.settings) + "-power",
                "frequency,source,boundary,power,level_db")
      {
        if (problem.model.pml)
          shell.emplace(problem);
        for (const auto &[id, wall] : problem.model.walls)
          if (wall.has_admittance() || wall.type == WallType::velocity ||
              wall.type == WallType::pressure)
            rows.emplace(wall.group, rows.size());
      }

      void
      add(const std::size_t number, const Solution &solution) override
      {
        std::string text;
        for (std::size_t e = 0; e < problem.model.excitations.size(); ++e)
          {
            const Excitation   &excitation = problem.model.excitations[e];
            const Field        &field      = solution.field(e);
            std::vector<double> powers     = through_walls(field, excitation);
            for (std::size_t m = 0; m < problem.port_modes.size(); ++m)
              if (solution.waves[m].propagates)
                powers[rows.at(problem.port_modes[m].port->group)] +=
                  solution.waves[m].power *
                  (std::norm(solution.outgoing(m, e)) -
                   std::norm(solution.incoming(m, e)));

            const auto add_row = [&](const std::string &name,
                                     const double       power) {
              text += csv_row(
                problem.frequency,
                csv_text(excitation.name),
                csv_text(name),
                power,
                csv_level(10 * std::log10(std::abs(power) / reference_power)));
            };
            for (const auto &[group, row] : rows)
              add_row(group.empty() ? "other boundaries" : group, powers[row]);
            if (shell)
              add_row("PML", shell->power(shell->samples(field, excitation)));
          }
        table.insert(number, text);
      }

      void
      finish(const bool is_complete) override
      {
        table.finish(is_complete);
      }

    private:
      /** All but ports. */
      std::vector<double>
      through_walls(const Field &field, const Excitation &excitation) const
      {
        const Space         &space = *problem.space;
        const Complex *const p     = field.begin();
        std::vector<double>  powers(rows.size());
        for (const Face &face : space.faces)
          if (face.wall != nullptr && face.wall->type != WallType::port &&
              rows.count(face.wall->group) != 0 &&
              !space.cells[face.cell].is_in_pml)
            for (std::size_t q = 0; q < face.rule.points.size(); ++q)
              {
                Complex value = 0;
                for (std::size_t i = 0; i < face.dofs.size(); ++i)
                  value += p[face.dofs[i]] * face.rule.value(q, i);
                Complex flux = -problem.forms.wall_factor(face, q) * value;
                for (const Source &source : excitation.sources)
                  flux += problem.wall_load(source, face, q);
                powers[rows.at(face.wall->group)] +=
                  face.rule.weights[q] * (std::conj(value) * flux).imag();
              }

        // Where the pressure is given, the flux is what the equations leave
        // over.
        const std::size_t n = space.n_shapes;
        for (const unsigned int cell : problem.cells_at_pressure)
          {
            const unsigned int *dofs = space.dofs(cell);
            Matrix              matrix(n, n);
            problem.forms.add_cell_matrix(cell, matrix.column(0));
            for (const auto &[group, given] : problem.pressure_dofs)
              for (std::size_t i = 0; i < n; ++i)
                for (std::size_t j = 0;
                     j < n &&
                     std::binary_search(given.begin(), given.end(), dofs[i]);
                     ++j)
                  powers[rows.at(group)] +=
                    (std::conj(p[dofs[i]]) * matrix(i, j) * p[dofs[j]]).imag();
          }
        sum_over_ranks(powers);
        for (double &power : powers)
          power /= 2 * problem.forms.omega;
        return powers;
      }

      Problem                           &problem;
      SweepTable                         table;
      std::optional<Shell>               shell;
      std::map<std::string, std::size_t> rows;
    };
  } // namespace

  std::unique_ptr<Result>
  make_power_table(Problem &problem)
  {
    return problem.model.settings.output.write_power ?
             std::make_unique<PowerTable>(problem) :
             nullptr;
  }
} // namespace acoustics
