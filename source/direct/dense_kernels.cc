#include <direct/dense_kernels.h>

#include <cmath>
#include <cstring>
#include <type_traits>

// The same source is compiled once for each instruction set.
#define GOSM_INLINE GOSM_TARGET inline __attribute__((always_inline))
#define GOSM_UNROLL _Pragma("GCC unroll 8")

namespace gosm::internal::portable_kernels
{
  constexpr std::size_t vector_bytes = 16;
#define GOSM_TARGET
#include <direct/kernels_all.h>
#undef GOSM_TARGET
} // namespace gosm::internal::portable_kernels

#ifdef __x86_64__
namespace gosm::internal::avx2_kernels
{
  constexpr std::size_t vector_bytes = 32;
#  define GOSM_TARGET __attribute__((target("avx2,fma")))
#  include <direct/kernels_all.h>
#  undef GOSM_TARGET
} // namespace gosm::internal::avx2_kernels

namespace gosm::internal::avx512_kernels
{
  constexpr std::size_t vector_bytes = 64;
#  define GOSM_TARGET __attribute__((target("avx512f,avx2,fma")))
#  include <direct/kernels_all.h>
#  undef GOSM_TARGET
} // namespace gosm::internal::avx512_kernels
#endif

#undef GOSM_INLINE
#undef GOSM_UNROLL

namespace gosm::internal
{
  std::vector<VectorPath>
  available_vector_paths()
  {
    std::vector<VectorPath> paths = {VectorPath::portable};
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
      {
        paths.push_back(VectorPath::avx2);
        if (__builtin_cpu_supports("avx512f"))
          paths.push_back(VectorPath::avx512);
      }
#endif
    return paths;
  }

  template <typename Number>
  const DenseKernels<Number> &
  DenseKernels<Number>::of([[maybe_unused]] const VectorPath path)
  {
#ifdef __x86_64__
    if (path == VectorPath::avx512)
      return avx512_kernels::table<Number>;
    if (path == VectorPath::avx2)
      return avx2_kernels::table<Number>;
#endif
    return portable_kernels::table<Number>;
  }

  template struct DenseKernels<float>;
  template struct DenseKernels<double>;
  template struct DenseKernels<SingleComplex>;
  template struct DenseKernels<Complex>;
} // namespace gosm::internal
