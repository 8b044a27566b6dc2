#include <gosm/internal/compatibility.h>

#include <Ifpack2_Chebyshev_decl.hpp>
#include <Ifpack2_RILUK_decl.hpp>
#include <Teuchos_DefaultMpiComm.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <krylov/ifpack2_preconditioner.h>
#include <parallel/runtime.h>

namespace gosm::internal
{
  namespace
  {
    using Teuchos::RCP;
    using Teuchos::rcp;
    using TpetraMatrix = Tpetra::RowMatrix<double>;

    template <typename To, typename From>
    Teuchos::ArrayRCP<To>
    to_teuchos(const std::vector<From> &values)
    {
      Teuchos::ArrayRCP<To> result(static_cast<std::ptrdiff_t>(values.size()));
      std::copy(values.begin(), values.end(), result.get());
      return result;
    }

    RCP<const TpetraMatrix>
    to_tpetra(const Layout &layout, const ConjugateGradients::Rows &rows)
    {
      using Map = Tpetra::Map<>;
      std::vector<Map::global_ordinal_type> columns(layout.n_owned());
      std::iota(columns.begin(), columns.end(), layout.first_owned());
      columns.insert(columns.end(), rows.ghosts.begin(), rows.ghosts.end());

      const RCP<const Map> map = rcp(
        new Map(layout.n_global(),
                layout.n_owned(),
                0,
                rcp(new Teuchos::MpiComm<int>(layout.communicator().get()))));
      const RCP<const Map> column_map =
        rcp(new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
                    columns.data(),
                    static_cast<int>(columns.size()),
                    0,
                    map->getComm()));
      const auto matrix = rcp(new Tpetra::CrsMatrix<double>(
        map,
        column_map,
        to_teuchos<std::size_t>(rows.entries.start),
        to_teuchos<int>(rows.entries.columns),
        to_teuchos<double>(rows.entries.values)));
      matrix->fillComplete(map, map);
      return matrix;
    }

    template <template <typename> class Method>
    RCP<const Tpetra::Operator<double>>
    set_up_ifpack2(const RCP<const TpetraMatrix> &matrix,
                   const Teuchos::ParameterList  &parameters)
    {
      const auto method = rcp(new Method<TpetraMatrix>(matrix));
      method->setParameters(parameters);
      method->initialize();
      method->compute();
      return method;
    }

    class Ifpack2Preconditioner
    {
    public:
      Ifpack2Preconditioner(const Layout                   &layout,
                            const ConjugateGradients::Rows &rows,
                            const ExchangePreconditioner    kind)
        : layout(layout)
      {
        ensure_mpi();
        // A bound on what Tpetra and Ifpack2 allocate.
        layout.communicator().agree(128 * rows.entries.values.size() +
                                    512 *
                                      (layout.n_owned() + rows.ghosts.size()));
        const LibrarySection section(layout.communicator().get());
        compatibility::start_kokkos();
        const RCP<const TpetraMatrix> matrix = to_tpetra(layout, rows);
        // Chebyshev estimates an eigenvalue from a start that rand() seeds.
        const MetisSection     own_random_numbers;
        Teuchos::ParameterList parameters;
        if (kind == ExchangePreconditioner::chebyshev)
          method = set_up_ifpack2<Ifpack2::Chebyshev>(
            matrix,
            parameters.set("chebyshev: degree", 2)
              .set("chebyshev: ratio eigenvalue", 10.)
              .set("chebyshev: eigenvalue max iterations", 30));
        else
          method = set_up_ifpack2<Ifpack2::RILUK>(
            matrix, parameters.set("fact: iluk level-of-fill", 0));
        x = rcp(new Tpetra::MultiVector<double>(matrix->getRowMap(), 2));
        y = rcp(new Tpetra::MultiVector<double>(matrix->getRowMap(), 2));
      }

      Ifpack2Preconditioner(const Ifpack2Preconditioner &) = delete;
      Ifpack2Preconditioner &
      operator=(const Ifpack2Preconditioner &) = delete;

      ~Ifpack2Preconditioner()
      {
        const LibrarySection section;
        method.reset();
        x.reset();
        y.reset();
      }

      /** Column by column: Chebyshev 13.2 throws if their number changes. */
      void
      vmult(Vectors &dst, const Vectors &src) const
      {
        ensure_mpi();
        const LibrarySection section(layout.communicator().get());
        const std::size_t    n = layout.n_owned();
        for (Index c = 0; c < src.cols(); ++c)
          {
            const auto *const from =
              reinterpret_cast<const double *>(src.column(c));
            auto *const to = reinterpret_cast<double *>(dst.column(c));
            for (const std::size_t part : {0, 1})
              {
                const auto    column  = x->getDataNonConst(part);
                double *const entries = column.get();
                for (std::size_t i = 0; i < n; ++i)
                  entries[i] = from[2 * i + part];
              }
            method->apply(*x, *y);
            for (const std::size_t part : {0, 1})
              {
                const auto          column  = y->getData(part);
                const double *const entries = column.get();
                for (std::size_t i = 0; i < n; ++i)
                  to[2 * i + part] = entries[i];
              }
          }
      }

    private:
      const Layout                       &layout;
      RCP<const Tpetra::Operator<double>> method;
      RCP<Tpetra::MultiVector<double>>    x;
      RCP<Tpetra::MultiVector<double>>    y;
    };
  } // namespace

  ConjugateGradients::Operator
  make_ifpack2_preconditioner(const Layout                   &layout,
                              const ConjugateGradients::Rows &rows,
                              const ExchangePreconditioner    kind)
  {
    return
      [method = std::make_shared<Ifpack2Preconditioner>(layout, rows, kind)](
        Vectors &dst, const Vectors &src) { method->vmult(dst, src); };
  }
} // namespace gosm::internal
