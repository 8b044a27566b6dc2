// Linked into the tests and examples of a build with sanitizers, so that these
// report gosm's faults and not the leaks and threads of other libraries.

#ifdef GOSM_SERIAL_TBB
#  include <tbb/global_control.h>

// The thread sanitizer would report all that TBB hands to another thread. In
// this build gosm's loops do not use TBB, so deal.II's tasks can do without.
const tbb::global_control
  no_workers(tbb::global_control::max_allowed_parallelism, 1);
#endif

extern "C" {
// A leak cannot be traced to one of Open MPI's plugins once that is unloaded.
int
dlclose(void * /*library*/) noexcept
{
  return 0;
}

// The stack is often lost in the C library, hence the functions of it that
// only Open MPI calls.
const char *
__lsan_default_suppressions()
{
  return "leak:libmpi.so\n"
         "leak:libopen-pal.so\n"
         "leak:libopen-rte.so\n"
         "leak:libpmix.so\n"
         "leak:libhwloc.so\n"
         "leak:libevent\n"
         "leak:/mca_\n"
         "leak:/libmca_\n"
         "leak:vasprintf\n";
}

const char *
__lsan_default_options()
{
  return "print_suppressions=0";
}

// Running out of memory is an error that gosm reports itself. The default exit
// status, 1, would pass for the refusal that a test of bad input expects.
const char *
__asan_default_options()
{
  return "allocator_may_return_null=1:exitcode=99";
}

const char *
__ubsan_default_options()
{
  return "print_stacktrace=1:exitcode=99";
}

// Open MPI's own threads synchronize in ways that the sanitizer cannot see.
// So does TBB's allocator, when it gives an ended thread's state to a new one.
const char *
__tsan_default_suppressions()
{
  return "race:libpmix.so\n"
         "race:libevent\n"
         "called_from_lib:libtbb.so\n";
}

const char *
__tsan_default_options()
{
  return "allocator_may_return_null=1:exitcode=99";
}
}
