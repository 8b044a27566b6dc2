#ifndef GOSM_BENCHMARK_PEERS_H
#define GOSM_BENCHMARK_PEERS_H

#include <memory>

#include "trial.h"

namespace benchmark
{
  /** How a peer factorises. All but the last take METIS's ordering. */
  enum class Variant
  {
    full,
    single,
    /** Single precision with block low-rank compression. */
    low_rank,
    /** Double precision with the ordering AMF, which can be the faster in 2D.
     */
    minimum_fill
  };

  /**
   * Compressed rows with ascending columns, all counted from 1. The pattern is
   * symmetric; if the values are too, it is the upper triangle alone.
   */
  template <typename Real>
  struct PeerMatrix
  {
    bool                            is_symmetric = false;
    std::vector<int>                starts       = {1};
    std::vector<int>                columns;
    std::vector<std::complex<Real>> values;

    int
    size() const
    {
      return static_cast<int>(starts.size()) - 1;
    }
  };

  /** A peer's factors. Only the first rank has the matrix and the vectors. */
  template <typename Real>
  class Factors
  {
  public:
    Factors()                = default;
    Factors(const Factors &) = delete;
    Factors &
    operator=(const Factors &) = delete;
    virtual ~Factors()         = default;

    /** The @p matrix must outlive the factors. Collective. */
    virtual void
    factorize(PeerMatrix<Real> &matrix) = 0;

    /** In place. Collective. */
    virtual void
    solve(std::vector<std::complex<Real>> &x) = 0;
  };

  using AnyFactors = std::variant<std::unique_ptr<Factors<float>>,
                                  std::unique_ptr<Factors<double>>>;

  /** Makes a peer ready, which is not timed. Throws if it is not installed. */
  using MakeFactors = std::function<AnyFactors(Variant, const Arguments &)>;

  AnyFactors
  mumps(Variant variant, const Arguments &arguments);

  AnyFactors
  pardiso(Variant variant, const Arguments &arguments);

  /** Why a peer cannot run here; empty if it can. */
  std::string
  why_no_mumps();

  std::string
  why_no_pardiso(const Arguments &arguments);

  /** Equilibrate the matrix, factorise it, and run GMRES on these factors. */
  void
  run_peer(Trial &trial, const MakeFactors &make_factors, Variant variant);
} // namespace benchmark

#endif
