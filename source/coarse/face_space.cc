#include <base/blas.h>
#include <base/subnormals.h>
#include <coarse/coarse_problem.h>
#include <coarse/coarse_space.h>
#include <coarse/face_modes.h>
#include <coarse/row_products.h>
#include <parallel/threads.h>

// With the response G of a subdomain and the moments C of its faces,
//
//   H = CᵀG C,     Ψ = G C H⁻¹,     N = H⁻¹ + i z ΨᵀT Ψ.
//
// The traces Ψ have unit moments, and N is the subdomain's matrix on them. For
// the moments w = i Cᵀψ of the jump, the coarse values c and the correction are
//
//   Σ QᵀN Q c = Σ Qᵀ (N w - Ψᵀ D R φ),     q = C H⁻¹ (w - Q c).
namespace gosm::internal
{
  namespace
  {
    template <typename Real>
    class FaceSpace final : public CoarseSpace
    {
    public:
      FaceSpace(const CoarseIngredients          &ingredients,
                const std::vector<SurfacePencil> &pencils,
                const ModeSelection              &selection,
                const LocalSolverOptions         &options,
                const MemoryBudget               &budget,
                GlobalFactors                    &factors)
        : skeleton(*ingredients.decomposition.skeleton)
        , faces(find_face_modes(ingredients.decomposition, pencils, selection))
        , locals(faces.size())
        , problem(ingredients.unknowns,
                  name_values(ingredients.decomposition),
                  factors)
      {
        std::vector<Matrix<Number>> matrices(locals.size());
        parallel_for(locals.size(), [&](const Index j) {
          set_up(j, ingredients);
          matrices[j] = locals[j].matrix;
        });
        problem.factorize(std::move(matrices),
                          ingredients.is_symmetric,
                          ingredients.decomposition.coordinates,
                          options,
                          budget);
      }

      void
      solve(Correction    &correction,
            const Vectors &imbalance,
            const Vectors &jump) const override
      {
        const Skeleton &numbering = problem.numbering;
        const Index     n_columns = jump.cols();
        moments.resize(numbering.n_traces(), n_columns);
        values.resize(numbering.n_traces(), n_columns);
        parallel_for(locals.size(), [&](const Index j) {
          const FlushSubnormals fast_underflow;
          auto &[by_trace, by_mode, result] = scratch.get();
          const View<Complex> w             = numbering.part(moments, j);
          take_moments(j, w, skeleton.part(jump, j));
          transform(
            w, w, [](const Complex x) { return times(imaginary_unit, x); });

          assign(by_mode, w);
          assign(by_trace, skeleton.part(imbalance, j));
          result.reinit(w.rows, n_columns);
          multiply(result.view(),
                   Op::plain,
                   locals[j].matrix.view(),
                   Op::plain,
                   by_mode.view());
          multiply(result.view(),
                   Op::plain,
                   locals[j].basis.view(),
                   Op::plain,
                   by_trace.view(),
                   Store::subtract);
          copy(numbering.part(values, j), result.view());
        });
        problem.solve(values);

        correction.q.reinit(jump.rows(), n_columns);
        correction.v.reinit(jump.rows(), n_columns);
        correction.u.resize(jump.rows(), n_columns);
        for_each_entry(values.size(), [&](const std::size_t e) {
          values(e) = moments(e) - values(e);
        });
        parallel_for(locals.size(), [&](const Index j) {
          const FlushSubnormals fast_underflow;
          auto &[by_trace, by_mode, result] = scratch.get();
          assign(by_mode, numbering.part(values, j));
          by_trace.reinit(locals[j].basis.cols(), n_columns);
          multiply(by_trace.view(),
                   Op::transposed,
                   locals[j].basis.view(),
                   Op::plain,
                   by_mode.view());
          copy(skeleton.part(correction.u, j), by_trace.view());

          result.resize(by_mode.rows(), n_columns);
          multiply(result.view(),
                   Op::plain,
                   locals[j].inverse_response.view(),
                   Op::plain,
                   by_mode.view());
          add_loads(j, skeleton.part(correction.q, j), result);
        });
      }

      GlobalIndex
      size() const override
      {
        return problem.numbering.layout().n_global();
      }

      std::size_t
      bytes() const override
      {
        std::size_t total = problem.factors.bytes();
        for (Index j = 0; j < locals.size(); ++j)
          {
            total += 2 * (locals[j].basis.bytes() + locals[j].matrix.bytes());
            for (const FaceModes &face : faces[j])
              total += 2 * face.moments.bytes();
          }
        return total;
      }

    private:
      using Number = std::complex<Real>;

      struct Local
      {
        /** Ψᵀ, H⁻¹ and N. */
        Matrix<Number> basis;
        Matrix<Number> inverse_response;
        Matrix<Number> matrix;
      };

      struct Scratch
      {
        Matrix<Number> by_trace;
        Matrix<Number> by_mode;
        Matrix<Number> result;
      };

      static void
      assign(Matrix<Number> &dst, const View<const Complex> src)
      {
        dst.resize(src.rows, src.cols);
        copy(dst.view(), src);
      }

      /** The unknowns in the middle of a face name its coarse values. */
      std::vector<Subdomain>
      name_values(const Decomposition &decomposition) const
      {
        std::vector<Subdomain> names(faces.size());
        for (Index j = 0; j < faces.size(); ++j)
          {
            for (const FaceModes &side : faces[j])
              for (Index m = 0, n = side.moments.rows(); m < n; ++m)
                names[j].unknowns.push_back(
                  decomposition.subdomains[j]
                    .unknowns[side.face[(side.face.size() - n) / 2 + m]]);
            names[j].n_traces = names[j].size();
          }
        return names;
      }

      /** dst = Cᵀ src. */
      void
      take_moments(const Index               j,
                   const View<Complex>       dst,
                   const View<const Complex> src) const
      {
        for (Index c = 0; c < src.cols; ++c)
          {
            Complex *sums = dst.column(c);
            std::fill_n(sums, dst.rows, Complex());
            for (const FaceModes &face : faces[j])
              {
                for (Index k = 0; k < face.traces.size(); ++k)
                  {
                    const Complex value = src(face.traces[k], c);
                    for (Index m = 0; m < face.moments.rows(); ++m)
                      sums[m] +=
                        static_cast<double>(face.moments(m, k)) * value;
                  }
                sums += face.moments.rows();
              }
          }
      }

      /** dst += C src. */
      void
      add_loads(const Index           j,
                const View<Complex>   dst,
                const Matrix<Number> &src) const
      {
        for (Index c = 0; c < src.cols(); ++c)
          {
            const Number *factors = src.column(c);
            for (const FaceModes &face : faces[j])
              {
                for (Index k = 0; k < face.traces.size(); ++k)
                  {
                    Number sum;
                    for (Index m = 0; m < face.moments.rows(); ++m)
                      sum += static_cast<Real>(face.moments(m, k)) * factors[m];
                    dst(face.traces[k], c) += Complex(sum);
                  }
                factors += face.moments.rows();
              }
          }
      }

      void
      set_up(const Index j, const CoarseIngredients &given)
      {
        const FlushSubnormals fast_underflow;
        const Index           n = given.decomposition.subdomains[j].n_traces;
        const Index           m = problem.numbering.first_trace_of(j + 1) -
                        problem.numbering.first_trace_of(j);
        auto &[basis, inverse_response, matrix] = locals[j];
        basis.reinit(m, n);
        if (m == 0)
          return;

        auto &[loads, responses] = columns.get();
        loads.reinit(n, m);
        Index first = 0;
        for (const FaceModes &face : faces[j])
          for (Index mode = 0; mode < face.moments.rows(); ++mode, ++first)
            for (Index k = 0; k < face.traces.size(); ++k)
              loads(face.traces[k], first) = face.moments(mode, k);
        responses.resize(n, m);
        given.response(j, responses.view(), loads.view());

        Vectors inverse(m, m);
        take_moments(j, inverse.view(), responses.view());
        if (!invert(inverse))
          fail_as_singular("the coarse matrix of a subdomain");
        assign(inverse_response, inverse.view());
        Matrix<Number> &by_trace = scratch.get().by_trace;
        assign(by_trace, responses.view());
        multiply(basis.view(),
                 Op::transposed,
                 inverse_response.view(),
                 Op::transposed,
                 by_trace.view());

        by_trace.resize(m, n);
        if (given.sparse_impedances != nullptr)
          multiply_rows(as_real(by_trace.view()),
                        (*given.sparse_impedances)[j],
                        as_real(basis.view()));
        else
          {
            copy_transposed(loads.view(), basis.view());
            given.impedance(j, responses.view(), loads.view());
            copy_transposed(by_trace.view(), responses.view());
          }
        matrix = product<Number>(
          Op::plain, basis.view(), Op::transposed, by_trace.view());
        for (std::size_t e = 0; e < matrix.size(); ++e)
          matrix(e) =
            Number(inverse(e) + imaginary_unit * given.z * Complex(matrix(e)));
        if (given.is_symmetric)
          symmetrize(matrix.view());
      }

      const Skeleton                           &skeleton;
      const std::vector<std::vector<FaceModes>> faces;
      std::vector<Local>                        locals;
      mutable CoarseProblem                     problem;

      mutable Vectors                   moments;
      mutable Vectors                   values;
      mutable PerThread<Scratch>        scratch;
      PerThread<std::array<Vectors, 2>> columns;
    };
  } // namespace

  std::unique_ptr<CoarseSpace>
  make_face_space(const CoarseIngredients          &ingredients,
                  const std::vector<SurfacePencil> &pencils,
                  const ModeSelection              &selection,
                  const LocalSolverOptions         &options,
                  const MemoryBudget               &budget,
                  GlobalFactors                    &factors)
  {
    if (options.precision == Precision::single_precision)
      return std::make_unique<FaceSpace<float>>(
        ingredients, pencils, selection, options, budget, factors);
    return std::make_unique<FaceSpace<double>>(
      ingredients, pencils, selection, options, budget, factors);
  }
} // namespace gosm::internal
