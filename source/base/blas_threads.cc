#include <base/blas_threads.h>
#include <dlfcn.h>

#include <cstdint>
#include <mutex>

namespace gosm::internal
{
  namespace
  {
    template <typename Function>
    Function *
    find_symbol(const char *name)
    {
      return reinterpret_cast<Function *>(dlsym(RTLD_DEFAULT, name));
    }

    /** A library's number of threads, which is 1 if it is not loaded. */
    class ThreadSetting
    {
    public:
      ThreadSetting(const char *getter_name, const char *setter_name)
        : getter(find_symbol<int()>(getter_name))
        , setter(find_symbol<void(std::intptr_t)>(setter_name))
      {}

      int
      get() const
      {
        return getter != nullptr && setter != nullptr ? getter() : 1;
      }

      void
      set(const int n_threads) const
      {
        if (get() != n_threads)
          setter(n_threads);
      }

      /** What the first of the present holders found. */
      int original = 1;
      /** Whether a thread has been seen to have a value of its own. */
      bool is_per_thread = false;

    private:
      int (*getter)();
      /** BLIS takes a whole register; the others read its lower half. */
      void (*setter)(std::intptr_t);
    };

    struct ThreadSettings
    {
      std::array<ThreadSetting, OneBlasThread::n_libraries> libraries = {
        {{"flexiblas_get_num_threads", "flexiblas_set_num_threads"},
         {"openblas_get_num_threads", "openblas_set_num_threads"},
         {"bli_thread_get_num_threads", "bli_thread_set_num_threads"}}};
      ThreadSetting openmp{"omp_get_max_threads", "omp_set_num_threads"};
      /** Sets this thread's number, and returns the old one. */
      int (*exchange_mkl)(int) =
        find_symbol<int(int)>("MKL_Set_Num_Threads_Local");
      std::mutex   mutex;
      unsigned int n_holders = 0;
    };

    ThreadSettings &
    thread_settings()
    {
      static ThreadSettings settings;
      return settings;
    }
  } // namespace

  // One library's setter may change another's number: FlexiBLAS passes it on,
  // and so does an OpenMP build of OpenBLAS. So all are read before any is set.
  OneBlasThread::OneBlasThread()
  {
    ThreadSettings                   &all = thread_settings();
    const std::lock_guard<std::mutex> lock(all.mutex);
    previous_openmp = all.openmp.get();
    for (std::size_t k = 0; k < n_libraries; ++k)
      {
        ThreadSetting &library = all.libraries[k];
        previous[k]            = library.get();
        if (all.n_holders == 0)
          {
            library.original      = previous[k];
            library.is_per_thread = false;
          }
        else if (previous[k] != 1)
          library.is_per_thread = true;
      }
    ++all.n_holders;

    for (const ThreadSetting &library : all.libraries)
      library.set(1);
    all.openmp.set(1);
    if (all.exchange_mkl != nullptr)
      previous_mkl = all.exchange_mkl(1);
  }

  OneBlasThread::~OneBlasThread()
  {
    ThreadSettings                   &all = thread_settings();
    const std::lock_guard<std::mutex> lock(all.mutex);
    --all.n_holders;
    for (std::size_t k = 0; k < n_libraries; ++k)
      if (const ThreadSetting &library = all.libraries[k];
          library.is_per_thread)
        library.set(previous[k]);
      else if (all.n_holders == 0)
        library.set(library.original);
    all.openmp.set(previous_openmp);
    if (all.exchange_mkl != nullptr)
      all.exchange_mkl(previous_mkl);
  }
} // namespace gosm::internal
