#include <acoustics/output/files.h>
#include <acoustics/output/plots.h>
#include <acoustics/output/results.h>

namespace acoustics
{
  namespace
  {
    class PortTables : public Result
    {
    public:
      explicit PortTables(const Problem &problem)
        : problem(problem)
        , settings(problem.model.settings)
        , scattering(stem_of(settings) + "-ports",
                     "frequency,from,to,real,imaginary,loss_db")
        , balance(stem_of(settings) + "-absorption",
                  "frequency,port,reflected,transmitted,absorbed,transmission_"
                  "loss_db")
      {}

      void
      add(const std::size_t number, const Solution &solution) override
      {
        const std::vector<PortMode> &modes     = problem.port_modes;
        const double                 frequency = problem.frequency;
        std::string                  entries;
        std::string                  shares;
        for (std::size_t from = 0; from < modes.size(); ++from)
          {
            if (!solution.waves[from].propagates)
              continue;
            std::map<std::string, double> power_at;
            for (std::size_t to = 0; to < modes.size(); ++to)
              if (solution.waves[to].propagates)
                {
                  const Complex s =
                    settings.converted(solution.responses(to, from)) *
                    std::sqrt(solution.waves[to].power /
                              solution.waves[from].power);
                  power_at[modes[to].port->group] += std::norm(s);
                  entries += csv_row(frequency,
                                     csv_text(modes[from].name()),
                                     csv_text(modes[to].name()),
                                     s.real(),
                                     s.imag(),
                                     csv_level(-10 * std::log10(std::norm(s))));
                }
            if (modes[from].number > 0)
              continue;

            const std::string &port        = modes[from].port->group;
            const double       reflected   = power_at.extract(port).mapped();
            double             transmitted = 0;
            for (const auto &[other, power] : power_at)
              {
                transmitted += power;
                losses[port + " to " + other][frequency] =
                  -10 * std::log10(power);
              }
            const double absorbed = absorptions[port][frequency] =
              1 - reflected - transmitted;
            shares += csv_row(frequency,
                              csv_text(port),
                              reflected,
                              transmitted,
                              absorbed,
                              csv_level(-10 * std::log10(transmitted)));
          }
        scattering.insert(number, entries);
        balance.insert(number, shares);
      }

      void
      finish(const bool is_complete) override
      {
        scattering.finish(is_complete);
        balance.finish(is_complete);
        if (!is_complete || settings.frequencies.size() == 1)
          return;
        plot(losses, "-transmission-loss.svg", "Transmission loss in dB", 1);
        plot(absorptions,
             "-absorption.svg",
             "Absorbed share of the power that comes in",
             0.01);
      }

    private:
      using Curves = std::map<std::string, std::map<double, double>>;

      void
      plot(const Curves &by_name,
           const char   *suffix,
           const char   *title,
           const double  margin) const
      {
        std::vector<Curve> curves;
        for (const auto &[name, points] : by_name)
          curves.push_back({name, points});
        if (!curves.empty())
          write_once(stem_of(settings) + suffix,
                     [&] { return plot_curves(curves, title, margin); });
      }

      const Problem  &problem;
      const Settings &settings;
      SweepTable      scattering;
      SweepTable      balance;
      Curves          losses;
      Curves          absorptions;
    };
  } // namespace

  std::unique_ptr<Result>
  make_port_tables(Problem &problem)
  {
    return problem.port_modes.empty() ? nullptr :
                                        std::make_unique<PortTables>(problem);
  }
} // namespace acoustics
