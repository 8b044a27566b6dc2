#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/utilities.h>

#include <api/parameters.h>
#include <base/fail.h>
#include <base/fingerprint.h>

#include <algorithm>

namespace gosm
{
  namespace
  {
    using Names = std::vector<std::string>;

    /** The parameter values of an enumeration, in the order of its enumerators.
     */
    template <typename Enum>
    Names
    names_of()
    {
      if constexpr (std::is_same_v<Enum, bool>)
        return {"false", "true"};
      else if constexpr (std::is_same_v<Enum, Toggle>)
        return {"automatic", "on", "off"};
      else if constexpr (std::is_same_v<Enum, Preset>)
        return {"fast", "paper"};
      else if constexpr (std::is_same_v<Enum, Partitioner>)
        return {"automatic", "metis", "geometric"};
      else if constexpr (std::is_same_v<Enum, TimeConvention>)
        return {"automatic", "minus_i_omega_t", "plus_i_omega_t"};
      else if constexpr (std::is_same_v<Enum, Condensation>)
        return {"transpose", "conjugate_transpose"};
      else if constexpr (std::is_same_v<Enum, IterativeMethod>)
        return {"automatic", "schwarz", "balancing", "compression"};
      else if constexpr (std::is_same_v<Enum, ImpedanceKind>)
        return {"second_order", "layer", "despres"};
      else if constexpr (std::is_same_v<Enum, ExchangePreconditioner>)
        return {"automatic",
                "neumann_neumann",
                "relaxation",
                "chebyshev",
                "riluk",
                "balancing"};
      else if constexpr (std::is_same_v<Enum, OuterIteration>)
        return {"flexible_gmres", "richardson"};
      else if constexpr (std::is_same_v<Enum, CoarseLocation>)
        return {"automatic", "subdomains", "faces"};
      else if constexpr (std::is_same_v<Enum, DirectSolver>)
        return {"automatic", "mumps", "umfpack", "multifrontal"};
      else
        {
          static_assert(std::is_same_v<Enum, Precision>);
          return {"automatic", "single_precision", "double_precision"};
        }
    }

    template <typename T>
    inline constexpr bool has_names =
      std::is_enum_v<T> || std::is_same_v<T, bool>;

    template <typename T>
    struct Plain
    {
      using Type = T;
    };

    template <typename T>
    struct Plain<std::optional<T>>
    {
      using Type = T;
    };

    struct Parameter
    {
      const char *section;
      const char *name;
      const char *description;
    };

    /** The elastic speeds, which are two entries for one option. */
    struct SpeedEntries
    {
      std::optional<double> pressure;
      std::optional<double> shear;
    };

    /** Call f(entry, value) for every option: the one list of them all. */
    template <typename Function>
    void
    for_each_option(Options &o, SpeedEntries &speeds, const Function &f)
    {
      f({"",
         "Wavenumber",
         "Angular frequency over speed, in the mesh's units."},
        o.wavenumber);
      f({"",
         "Subdomains",
         "Their number over all ranks. 0: automatic; 1: a direct solve."},
        o.n_subdomains);
      f({"",
         "Pressure speed",
         "With Shear speed, declares an elastic problem."},
        speeds.pressure);
      f({"",
         "Shear speed",
         "With Pressure speed, declares an elastic problem."},
        speeds.shear);
      f({"", "Partitioner", "How cells are split into subdomains."},
        o.partitioner);
      f({"", "Time convention", "The time dependence of the matrix."},
        o.time_convention);
      f({"",
         "Condensation",
         "How complex cell matrices meet complex constraints."},
        o.condensation);
      f({"",
         "Memory limit",
         "Bytes for one rank. 0: its share of the machine."},
        o.memory_limit);
      f({"",
         "Fallback",
         "Whether a solve that fails or crawls changes its method."},
        o.fallback);
      f({"",
         "Allow direct solve",
         "Whether gosm may decide to factorise the whole matrix."},
        o.allow_direct_solve);
      f({"", "Method", "The method that a solve starts with."}, o.method);
      f({"",
         "Real form",
         "Whether a real matrix holds the two parts of a complex one."},
        o.real_form);
      f({"",
         "Resolve weak fields",
         "Whether weak fields are made as accurate as strong ones."},
        o.resolve_weak_fields);
      f({"",
         "Accept rounding level",
         "Whether an answer as good as a direct solver's is always a success."},
        o.accept_rounding_level);
      f({"Compression",
         "Tolerance",
         "The couplings of faces below which they are dropped."},
        o.compression.tolerance);
      f({"Sweep",
         "Reuse solutions",
         "Whether earlier solutions are tried before factorising."},
        o.sweep.reuse_solutions);
      f({"Sweep",
         "Maximum vectors",
         "The most solutions that are kept for that."},
        o.sweep.max_vectors);
      f({"Balancing",
         "Threshold",
         "The error of a face's mode above which it joins the coarse space."},
        o.balancing.threshold);
      f({"Impedance", "Kind", "The transmission operator."}, o.impedance.kind);
      f({"Impedance", "Layers", "The depth of a layer impedance, in cells."},
        o.impedance.n_layers);
      f({"Impedance",
         "Include physical boundary",
         "Whether traces cover the walls too."},
        o.impedance.include_physical_boundary);
      f({"Impedance",
         "Phase",
         "The complex phase of the impedance, in radians."},
        o.impedance.phase);
      f({"Exchange",
         "Maximum steps",
         "Conjugate gradient steps in one exchange. 0: no cap."},
        o.exchange.max_steps);
      f({"Exchange",
         "Tolerance",
         "The relative residual that ends an exchange. 0: rounding."},
        o.exchange.tolerance);
      f({"Exchange",
         "Recycle",
         "Whether an exchange starts from the last one."},
        o.exchange.recycle);
      f({"Exchange",
         "Preconditioner",
         "The preconditioner of the conjugate gradients."},
        o.exchange.preconditioner);
      f({"Iteration", "Method", "The outer iteration."}, o.iteration.method);
      f({"Iteration", "Restart", "Steps after which flexible GMRES restarts."},
        o.iteration.restart);
      f({"Iteration",
         "Postpone restart",
         "Whether a restart is put off while convergence is slow."},
        o.iteration.postpone_restart);
      f({"Iteration",
         "Deflation size",
         "The most directions that GMRES keeps for later solves."},
        o.iteration.deflation_size);
      f({"Iteration", "Relaxation", "Richardson's damping, between 0 and 1."},
        o.iteration.relaxation);
      f({"Coarse space", "Enabled", "Whether there is a second level."},
        o.coarse.enabled);
      f({"Coarse space",
         "Bound",
         "Keep surface modes up to this multiple of the wavenumber."},
        o.coarse.bound);
      f({"Coarse space",
         "Location",
         "Whether those modes belong to subdomains or to faces."},
        o.coarse.location);
      f({"Local solver", "Library", "The sparse direct solver."},
        o.local.solver);
      f({"Local solver", "Precision", "The arithmetic of the factors."},
        o.local.precision);
      f({"Local solver",
         "Dense scattering",
         "Whether subdomains are condensed to dense blocks."},
        o.local.dense_scattering);
      f({"Local solver",
         "Workspace percent",
         "The first workspace of MUMPS, relative to its estimate."},
        o.local.workspace_percent);
    }

    constexpr Parameter preset_entry = {
      "",
      "Preset",
      "A named configuration, which the other entries then change."};

    /** Stays in an entry's subsection while it lives. */
    class InSection
    {
    public:
      InSection(dealii::ParameterHandler &prm, const Parameter &entry)
        : prm(prm)
        , is_nested(*entry.section != '\0')
      {
        if (is_nested)
          prm.enter_subsection(entry.section);
      }

      InSection(const InSection &) = delete;
      InSection &
      operator=(const InSection &) = delete;

      ~InSection()
      {
        if (is_nested)
          prm.leave_subsection();
      }

    private:
      dealii::ParameterHandler &prm;
      const bool                is_nested;
    };

    /** A number, or the word "default". */
    class NumberOrDefault final : public dealii::Patterns::PatternBase
    {
    public:
      explicit NumberOrDefault(const bool is_count)
        : is_count(is_count)
      {}

      bool
      match(const std::string &text) const override
      {
        if (text == "default")
          return true;
        return dealii::Patterns::Double().match(text) &&
               (!is_count ||
                (text.size() < 19 &&
                 text.find_first_not_of("0123456789") == std::string::npos));
      }

      // ParameterHandler rebuilds patterns from this only when it prints LaTeX.
      std::string
      description(OutputStyle /*style*/) const override
      {
        return is_count ? "[Anything] default, or a whole number" :
                          "[Anything] default, or a number";
      }

      std::unique_ptr<PatternBase>
      clone() const override
      {
        return std::make_unique<NumberOrDefault>(is_count);
      }

    private:
      bool is_count;
    };

    template <typename T>
    void
    declare(dealii::ParameterHandler &prm, const Parameter &entry)
    {
      const InSection section(prm, entry);
      if constexpr (has_names<T>)
        {
          std::string choices = "default";
          for (const std::string &name : names_of<T>())
            choices += "|" + name;
          prm.declare_entry(entry.name,
                            "default",
                            dealii::Patterns::Selection(choices),
                            entry.description);
        }
      else
        prm.declare_entry(entry.name,
                          "default",
                          NumberOrDefault(std::is_integral_v<T>),
                          entry.description);
    }

    template <typename T>
    std::optional<T>
    read(dealii::ParameterHandler &prm, const Parameter &entry)
    {
      const InSection   section(prm, entry);
      const std::string text = dealii::Utilities::trim(prm.get(entry.name));
      if (text == "default")
        return {};
      if constexpr (has_names<T>)
        {
          const Names names = names_of<T>();
          return static_cast<T>(std::find(names.begin(), names.end(), text) -
                                names.begin());
        }
      else if constexpr (std::is_integral_v<T>)
        {
          if (std::stoull(text) > std::numeric_limits<T>::max())
            internal::fail(Cause::invalid_option,
                           "The parameter \"",
                           entry.name,
                           "\" is ",
                           text,
                           ", which is too large. Give a smaller number.");
          return static_cast<T>(std::stoull(text));
        }
      else
        return prm.get_double(entry.name);
    }

    SpeedEntries
    speeds_of(const Options &options)
    {
      return options.elasticity ? SpeedEntries{options.elasticity->pressure,
                                               options.elasticity->shear} :
                                  SpeedEntries{};
    }
  } // namespace

  void
  Options::declare_parameters(dealii::ParameterHandler &prm)
  {
    Options      options;
    SpeedEntries speeds;
    declare<Preset>(prm, preset_entry);
    for_each_option(options, speeds, [&](const Parameter &entry, auto &value) {
      declare<typename Plain<std::decay_t<decltype(value)>>::Type>(prm, entry);
    });
  }

  void
  Options::parse_parameters(dealii::ParameterHandler &prm)
  {
    if (const auto preset = read<Preset>(prm, preset_entry))
      use_preset(*preset);

    SpeedEntries speeds = speeds_of(*this);
    for_each_option(*this, speeds, [&](const Parameter &entry, auto &value) {
      if (const auto given =
            read<typename Plain<std::decay_t<decltype(value)>>::Type>(prm,
                                                                      entry))
        value = *given;
    });
    if (speeds.pressure || speeds.shear)
      elasticity =
        ElasticSpeeds{speeds.pressure.value_or(0), speeds.shear.value_or(0)};
  }

  std::uint64_t
  internal::fingerprint(const Options &options)
  {
    Options copy        = options;
    copy.memory_limit   = 0; // the one option that may differ between ranks
    SpeedEntries speeds = speeds_of(options);
    Fingerprint  hash;
    for_each_option(
      copy, speeds, [&](const Parameter & /*entry*/, const auto &value) {
        const auto given = std::optional(value);
        hash.add(given.has_value());
        if (given)
          hash.add(*given);
      });
    return hash.value();
  }
} // namespace gosm
