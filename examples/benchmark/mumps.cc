#include "peers.h"

#ifdef BENCHMARK_WITH_MUMPS
#  include <cmumps_c.h>
#  include <metis.h>
#  include <unistd.h>
#  include <zmumps_c.h>
#endif

#include <numeric>
#include <sstream>

namespace benchmark
{
#ifdef BENCHMARK_WITH_MUMPS
  namespace
  {
    /** Debian's MUMPS has no METIS of its own, so we hand it the ordering. */
    std::vector<int>
    metis_positions(idx_t                   size,
                    const std::vector<int> &rows,
                    const std::vector<int> &columns)
    {
      std::vector<idx_t> starts(size + 1, 0);
      for (std::size_t k = 0; k < rows.size(); ++k)
        if (rows[k] < columns[k])
          {
            ++starts[rows[k]];
            ++starts[columns[k]];
          }
      std::partial_sum(starts.begin(), starts.end(), starts.begin());
      std::vector<idx_t> next = starts;
      std::vector<idx_t> neighbors(starts.back());
      for (std::size_t k = 0; k < rows.size(); ++k)
        if (rows[k] < columns[k])
          {
            neighbors[next[rows[k] - 1]++]    = columns[k] - 1;
            neighbors[next[columns[k] - 1]++] = rows[k] - 1;
          }

      std::vector<idx_t> order(size);
      std::vector<idx_t> positions(size);
      if (METIS_NodeND(&size,
                       starts.data(),
                       neighbors.data(),
                       nullptr,
                       nullptr,
                       order.data(),
                       positions.data()) != METIS_OK)
        throw std::runtime_error("METIS could not order the matrix");
      for (idx_t &position : positions)
        ++position;
      return {positions.begin(), positions.end()};
    }

    template <typename Real, typename Instance, void (*call)(Instance *)>
    class MumpsFactors : public Factors<Real>
    {
    public:
      MumpsFactors(const Variant variant, const Arguments &arguments)
        : variant(variant)
        , arguments(arguments)
      {}

      ~MumpsFactors() override
      {
        // After an exception the other ranks may not join this collective call.
        if (id.job != 0 && std::uncaught_exceptions() == 0)
          {
            id.job = finish;
            call(&id);
          }
      }

      void
      factorize(PeerMatrix<Real> &matrix) override
      {
        id.comm_fortran = MPI_Comm_c2f(MPI_COMM_WORLD);
        id.par          = 1;
        id.sym = dealii::Utilities::MPI::max(matrix.is_symmetric ? 2 : 0,
                                             MPI_COMM_WORLD);
        run(start);
        choose_controls();

        rows.reserve(matrix.columns.size());
        for (int row = 1; row <= matrix.size(); ++row)
          rows.resize(matrix.starts[row] - 1, row);
        if (is_first_rank() && icntl(7) == 1)
          positions = metis_positions(matrix.size(), rows, matrix.columns);
        id.n       = matrix.size();
        id.nnz     = static_cast<MUMPS_INT8>(rows.size());
        id.irn     = rows.data();
        id.jcn     = matrix.columns.data();
        id.a       = reinterpret_cast<Entry *>(matrix.values.data());
        id.perm_in = positions.data();
        run(analysis);
        if (variant != Variant::low_rank)
          check_memory();
        run(factorization);
      }

      void
      solve(std::vector<std::complex<Real>> &x) override
      {
        id.rhs = reinterpret_cast<Entry *>(x.data());
        run(substitution);
      }

    private:
      using Entry = std::remove_pointer_t<decltype(Instance::a)>;

      enum Job
      {
        start         = -1,
        finish        = -2,
        analysis      = 1,
        factorization = 2,
        substitution  = 3
      };

      // The arrays by the numbers in MUMPS's manual.
      MUMPS_INT &
      icntl(const unsigned int i)
      {
        return id.icntl[i - 1];
      }

      Real &
      cntl(const unsigned int i)
      {
        return id.cntl[i - 1];
      }

      MUMPS_INT
      infog(const unsigned int i) const
      {
        return id.infog[i - 1];
      }

      void
      choose_controls()
      {
        if (!arguments.verbose)
          icntl(1) = icntl(2) = icntl(3) = icntl(4) = 0;
        icntl(6)  = 0; // no matching, which would not go with a given ordering
        icntl(7)  = variant == Variant::minimum_fill ? 2 : 1;
        icntl(12) = 1;
        icntl(14) =
          100; // room for pivoting; pages that stay untouched cost nothing
        if (variant == Variant::low_rank)
          {
            icntl(35) = 2; // compressed factors, in the solve too
            icntl(36) = 1; // compress before the triangular solves
            cntl(7)   = Real(1e-4);
            icntl(13) = 1; // ScaLAPACK would leave the root uncompressed
            cntl(1)   = 0; // no pivoting saves work, and GMRES mends its errors
          }
        for (const Setting &setting : arguments.settings)
          if (setting.is_for_mumps())
            apply(setting);
      }

      void
      apply(const Setting &setting)
      {
        const bool         is_integer = setting.name.front() == 'I';
        std::istringstream text(
          setting.name.substr(setting.name.find('(') + 1) + setting.value);
        unsigned int i = 0;
        const bool   has_index =
          text >> i && text.get() == ')' && i >= 1 &&
          i <= (is_integer ? std::size(id.icntl) : std::size(id.cntl));
        if (!has_index || !(is_integer ? text >> icntl(i) : text >> cntl(i)) ||
            !text.eof())
          throw std::invalid_argument("--set " + setting.name + '=' +
                                      setting.value +
                                      ": MUMPS has no such control, or the "
                                      "value is no number of its type.");
      }

      /** Give up at once, rather than let the machine run out of memory. */
      void
      check_memory()
      {
        const double installed = 1e-6 *
                                 static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                                 static_cast<double>(sysconf(_SC_PAGESIZE));
        const double share_of_workspace_in_use = 100. / (100 + icntl(14));
        if (infog(17) * share_of_workspace_in_use > installed)
          throw std::runtime_error("out of memory: MUMPS asks for " +
                                   std::to_string(infog(17)) + " MB");
      }

      void
      run(const Job job)
      {
        id.job = job;
        call(&id);
        if (infog(1) < 0)
          throw std::runtime_error(
            std::string(infog(1) == -13 ? "out of memory: " : "") +
            "MUMPS reports INFOG(1) = " + std::to_string(infog(1)) +
            " and INFOG(2) = " + std::to_string(infog(2)));
      }

      const Variant    variant;
      const Arguments &arguments;
      std::vector<int> rows;
      std::vector<int> positions;
      Instance         id{};
    };
  } // namespace

  AnyFactors
  mumps(const Variant variant, const Arguments &arguments)
  {
    if (variant == Variant::single || variant == Variant::low_rank)
      return std::make_unique<MumpsFactors<float, CMUMPS_STRUC_C, cmumps_c>>(
        variant, arguments);
    return std::make_unique<MumpsFactors<double, ZMUMPS_STRUC_C, zmumps_c>>(
      variant, arguments);
  }

  std::string
  why_no_mumps()
  {
    return "";
  }
#else
  AnyFactors
  mumps(Variant /*variant*/, const Arguments & /*arguments*/)
  {
    throw std::runtime_error(why_no_mumps());
  }

  std::string
  why_no_mumps()
  {
    return "built without complex MUMPS";
  }
#endif
} // namespace benchmark
