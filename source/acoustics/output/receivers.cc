#include <acoustics/output/files.h>
#include <acoustics/output/plots.h>
#include <acoustics/output/results.h>

namespace acoustics
{
  namespace
  {
    class ReceiverTable : public Result
    {
    public:
      explicit ReceiverTable(const Problem &problem)
        : problem(problem)
        , settings(problem.model.settings)
        , table(
            stem_of(settings) + "-receivers",
            "frequency,source,receiver,x,y,z,real,imaginary,magnitude,level_db,"
            "vx_real,vx_imaginary,vy_real,vy_imaginary,vz_real,vz_imaginary")
      {
        for (const Excitation &excitation : problem.model.excitations)
          for (const Receiver &receiver : settings.receivers)
            curves.push_back(
              {receiver.name + (problem.model.excitations.size() > 1 ?
                                  ", " + excitation.name :
                                  ""),
               {}});
      }

      void
      add(const std::size_t number, const Solution &solution) override
      {
        std::vector<Complex> readings = read(solution);
        std::string          rows;
        Complex             *at    = readings.data();
        auto                 curve = curves.begin();
        for (const Excitation &excitation : problem.model.excitations)
          for (const Receiver &receiver : settings.receivers)
            {
              const Position &x = receiver.position.x;
              const double    level =
                level_of(std::abs(at[0]), settings.output.reference_pressure);
              curve++->points[problem.frequency] = level;
              rows += csv_row(problem.frequency,
                              csv_text(excitation.name),
                              csv_text(receiver.name),
                              x[0],
                              x[1],
                              x[2],
                              at[0].real(),
                              at[0].imag(),
                              std::abs(at[0]),
                              csv_level(level),
                              at[1].real(),
                              at[1].imag(),
                              at[2].real(),
                              at[2].imag(),
                              at[3].real(),
                              at[3].imag());
              at += 4;
            }
        table.insert(number, rows);
      }

      void
      finish(const bool is_complete) override
      {
        table.finish(is_complete);
        if (is_complete && settings.frequencies.size() > 1)
          write_once(stem_of(settings) + "-levels.svg", [&] {
            return plot_curves(curves, "Sound pressure level in dB", 1);
          });
      }

    private:
      /** The pressure and the three velocities, for each excitation and
       * receiver. */
      std::vector<Complex>
      read(const Solution &solution) const
      {
        const Space         &space = *problem.space;
        std::vector<Complex> readings;
        for (std::size_t e = 0; e < problem.model.excitations.size(); ++e)
          {
            // Many values come faster from the whole field.
            if (10 * settings.receivers.size() * space.n_shapes >
                space.zeros.size())
              solution.field(e);
            for (const Receiver &receiver : settings.receivers)
              {
                const auto &[cell, rule] =
                  problem.probes.at(receiver.position.x);
                std::array<Complex, 4> sums{};
                for (std::size_t i = 0; i < rule.n_shapes; ++i)
                  {
                    const Complex p = solution.value(space.dofs(*cell)[i], e);
                    const Complex v =
                      p /
                      (imaginary_unit * problem.forms.omega *
                       problem.forms.fluid(*cell, receiver.position.x).density);
                    sums[0] += p * rule.values[i];
                    for (unsigned int d = 0; d < space.dimension; ++d)
                      sums[d + 1] += v * rule.gradients[i][d];
                  }
                for (const Complex sum : sums)
                  readings.push_back(settings.converted(sum));
              }
          }
        sum_over_ranks(readings);
        return readings;
      }

      const Problem     &problem;
      const Settings    &settings;
      SweepTable         table;
      std::vector<Curve> curves;
    };
  } // namespace

  std::unique_ptr<Result>
  make_receiver_table(Problem &problem)
  {
    return problem.model.settings.receivers.empty() ?
             nullptr :
             std::make_unique<ReceiverTable>(problem);
  }
} // namespace acoustics
