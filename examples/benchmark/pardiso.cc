// MKL's PARDISO, which is loaded at run time so that nothing depends on it.

#include <dlfcn.h>

#include <cstdlib>

#include "peers.h"

// MKL keeps its best kernels for processors that these functions call Intel's.
// Ours take their place, so that it goes by the instruction set alone. Older
// versions ask the first, and 2025.3 the second.
extern "C" int
mkl_serv_intel_cpu_true()
{
  return 1;
}

extern "C" decltype(&mkl_serv_intel_cpu_true)
mkl_serv_get_cpu_true()
{
  return mkl_serv_intel_cpu_true;
}

namespace benchmark
{
  namespace
  {
    std::string
    mkl_root(const Arguments &arguments)
    {
      const char *const root = std::getenv("MKLROOT");
      return arguments.mkl.empty() && root != nullptr ? root : arguments.mkl;
    }

    /** Null if there is none. It stays loaded. */
    void *
    load_mkl(const Arguments &arguments)
    {
      const std::string        root    = mkl_root(arguments);
      std::vector<std::string> folders = {""};
      if (!root.empty())
        folders = {root + "/lib/", root + "/lib/intel64/", root + '/'};
      for (const std::string &folder : folders)
        for (const char *name : {"libmkl_rt.so", "libmkl_rt.so.2"})
          if (void *const library = dlopen((folder + name).c_str(), RTLD_LAZY))
            return library;
      return nullptr;
    }

    template <typename Signature>
    Signature *
    mkl_function(void *const library, const std::string &name)
    {
      void *const address = dlsym(library, name.c_str());
      if (address == nullptr)
        throw std::runtime_error("This MKL has no function " + name + '.');
      return reinterpret_cast<Signature *>(address);
    }

    template <typename Real>
    class PardisoFactors : public Factors<Real>
    {
    public:
      PardisoFactors(void *const library, const bool verbose)
        : call(mkl_function<Pardiso>(library, "pardiso"))
        , message_level(verbose ? 1 : 0)
      {}

      ~PardisoFactors() override
      {
        if (matrix != nullptr)
          run(release, nullptr);
      }

      void
      factorize(PeerMatrix<Real> &given) override
      {
        matrix = &given;
        solution.resize(given.size());
        // By the numbers in MKL's manual for C.
        iparm[0] = 1; // no defaults; all that is not set here is off
        iparm[1] = 3; // METIS in threads
        iparm[9] = given.is_symmetric ? 8 : 13; // pivots are raised to 10^-this
        iparm[20] = 1;                          // pivots of two by two
        iparm[23] = given.is_symmetric ? 1 : 0; // factorise on two levels
        iparm[27] = std::is_same_v<Real, float> ? 1 : 0;
        check(run(analysis_and_factorization, nullptr));
      }

      void
      solve(std::vector<std::complex<Real>> &x) override
      {
        check(run(substitution, x.data()));
        x.swap(solution);
      }

    private:
      using Integers = const int *;
      using Pardiso  = void(void *,
                           Integers,
                           Integers,
                           Integers,
                           Integers,
                           Integers,
                           const void *,
                           Integers,
                           Integers,
                           int *,
                           Integers,
                           int *,
                           Integers,
                           void *,
                           void *,
                           int *);

      enum Phase
      {
        analysis_and_factorization = 12,
        substitution               = 33,
        release                    = -1
      };

      /** Returns PARDISO's error code. */
      int
      run(const int phase, std::complex<Real> *const rhs)
      {
        // Complex, and symmetric in its values or in its pattern.
        const int type  = matrix->is_symmetric ? 6 : 3;
        const int size  = matrix->size();
        const int one   = 1;
        int       error = 0;
        call(handle.data(),
             &one,
             &one,
             &type,
             &phase,
             &size,
             matrix->values.data(),
             matrix->starts.data(),
             matrix->columns.data(),
             nullptr,
             &one,
             iparm.data(),
             &message_level,
             rhs,
             solution.data(),
             &error);
        return error;
      }

      static void
      check(const int error)
      {
        if (error != 0)
          throw std::runtime_error(
            std::string(error == -2 ? "out of memory: " : "") +
            "PARDISO reports error " + std::to_string(error));
      }

      Pardiso *const                  call;
      const int                       message_level;
      const PeerMatrix<Real>         *matrix = nullptr;
      std::array<void *, 64>          handle{};
      std::array<int, 64>             iparm{};
      std::vector<std::complex<Real>> solution;
    };
  } // namespace

  std::string
  why_no_pardiso(const Arguments &arguments)
  {
    if (load_mkl(arguments) != nullptr)
      return "";
    const std::string root = mkl_root(arguments);
    return "there is no libmkl_rt" + (root.empty() ? "" : " in " + root) +
           "; give MKL's root with --mkl or MKLROOT";
  }

  AnyFactors
  pardiso(const Variant variant, const Arguments &arguments)
  {
    void *const library = load_mkl(arguments);
    if (library == nullptr)
      throw std::runtime_error(why_no_pardiso(arguments));

    // deal.II's libraries may have loaded GNU's OpenMP, and two would clash.
    constexpr int intel_threads = 0;
    constexpr int gnu_threads   = 3;
    constexpr int with_int32    = 0;
    const bool    has_gnu =
      dlopen("libgomp.so.1", RTLD_LAZY | RTLD_GLOBAL) != nullptr;
    mkl_function<int(int)>(library, "MKL_Set_Threading_Layer")(
      has_gnu ? gnu_threads : intel_threads);
    mkl_function<int(int)>(library, "MKL_Set_Interface_Layer")(with_int32);
    // Two threads of one core count as two, as they do for gosm.
    mkl_function<void(int)>(library, "MKL_Set_Dynamic")(0);
    mkl_function<void(int)>(library, "MKL_Set_Num_Threads")(arguments.threads);

    if (variant == Variant::single)
      return std::make_unique<PardisoFactors<float>>(library,
                                                     arguments.verbose);
    return std::make_unique<PardisoFactors<double>>(library, arguments.verbose);
  }
} // namespace benchmark
