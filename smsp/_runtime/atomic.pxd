# Counters that several threads share. What a thread wrote before it changes one is seen by all that read the change.

cdef extern from *:
    """
    #if defined(_MSC_VER)
    #include <intrin.h>
    #define smsp_fetch_add(counter, amount) _InterlockedExchangeAdd64(counter, amount)
    #define smsp_load(counter) _InterlockedOr64(counter, 0)
    #define smsp_store(counter, value) ((void)_InterlockedExchange64(counter, value))
    #else
    #define smsp_fetch_add(counter, amount) __atomic_fetch_add(counter, amount, __ATOMIC_ACQ_REL)
    #define smsp_load(counter) __atomic_load_n(counter, __ATOMIC_ACQUIRE)
    #define smsp_store(counter, value) __atomic_store_n(counter, value, __ATOMIC_RELEASE)
    #endif
    """
    long long fetch_add "smsp_fetch_add"(long long* counter, long long amount) noexcept nogil
    long long load "smsp_load"(long long* counter) noexcept nogil
    void store "smsp_store"(long long* counter, long long value) noexcept nogil
